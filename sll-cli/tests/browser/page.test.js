// Clicks through the pages of `sll explain`. scripts/check-browser runs this.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../../..", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "sll-pages-"));
let browser;

before(async () => {
  const quiet = ["background-networking", "component-update", "sync", "quic", "gpu"];
  const args = ["--no-first-run", ...quiet.map((feature) => `--disable-${feature}`)];
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args });
});

after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/** Runs `check` on the page of a program, which must raise no error and load nothing else. */
function onPage(name, args, check) {
  test(name, async () => {
    const path = join(folder, "page.html");
    execFileSync("cargo", ["run", "--quiet", "-p", "sll-cli", "--", "explain", ...args, "-o", path], { cwd: root });
    const page = await browser.newPage({ offline: true });
    const [errors, requests] = [[], []];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(pathToFileURL(path).href);
    const shown = (selector) => page.locator(selector).filter({ visible: true });
    const press = (label) => page.getByRole("button", { name: label }).click();
    await check({ page, shown, press, text: (selector) => shown(selector).innerText() });
    assert.deepEqual([errors, requests], [[], [pathToFileURL(path).href]]);
  });
}

const DOUBLE_APPEND = ["examples/classics/double_append.sll", "--strategy", "paper", "--select", "last"];

onPage("the source, the residual program and the Rust", DOUBLE_APPEND, async ({ text, press }) => {
  assert.match(await text(".facts"), /Fused/);
  assert.match(await text("pre.source"), /expression: append\(append\(xs, ys\), zs\)/);
  assert.match(await text("pre[data-language]"), /expression: append_append\(xs, ys, zs\)/);
  await press("Generated Rust");
  assert.match(await text("pre[data-language]"), /pub fn expression\(/);
  assert.match(await text("table"), /lazy_nodes.*33/);
});

onPage("stepping through the graph", DOUBLE_APPEND, async ({ page, shown, text, press }) => {
  const ahead = () => shown(".node.ahead").count();
  await press("Start");
  assert.equal(await ahead(), 9);
  assert.match(await text(".detail .reason"), /needs xs, which is known only at run time/);
  await press("Step");
  await page.keyboard.press("ArrowRight");
  assert.deepEqual([await text(".detail h4"), await ahead()], ["Node 3", 7]);
  await press("Back");
  assert.equal(await text(".detail .config"), "append(ys, zs)");
  await press("Show all");
  assert.equal(await ahead(), 0);
  await shown('.node[data-node="10"]').click();
  assert.match(await text(".detail .reason"), /node 1 again, with xs := front/);
  await press("Go to node 1");
  assert.equal(await text(".detail h4"), "Node 1");
  await shown("input").fill("9");
  assert.equal(await text(".detail h4"), "Node 10");
});

onPage("folding the outline open", DOUBLE_APPEND, async ({ shown, text, press }) => {
  await press("Outline");
  const toggle = shown('.row[data-node="2"] .toggle');
  assert.equal(await shown(".row").count(), 10);
  await toggle.click();
  assert.equal(await shown(".row").count(), 6);
  await toggle.click();
  await shown('.row[data-node="3"]').click();
  assert.deepEqual([await shown(".row").count(), await text(".detail .config")], [10, "zs"]);
});

const EXP_GROWTH = ["examples/classics/exp_growth.sll", "--strategy", "paper"];

onPage("each candidate's point shows its program", EXP_GROWTH, async ({ shown, text }) => {
  const [points, programs] = [await shown(".plot circle").all(), new Set()];
  for (const point of points) {
    await point.click();
    programs.add(await text(".candidate pre"));
  }
  assert.ok(points.length > 5);
  assert.equal(programs.size, points.length);
  await shown(".plot circle.written").click();
  assert.match(await text(".candidate .note"), /source/);
});

onPage("a lazy graph that is cut down", EXP_GROWTH, async ({ shown, text, press }) => {
  await press("Every alternative");
  assert.match(await shown(".picture").textContent(), /cut down to 60 of its 417 nodes/);
  assert.match(await text(".detail .reason"), /2 ways to go on/);
  await press("Outline");
  const before = await shown(".row").count();
  await shown('.toggle[aria-expanded="false"]').first().click();
  assert.ok((await shown(".row").count()) > before);
});

onPage("markup stays text", ["sll-cli/tests/browser/markup.sll"], async ({ page, text, press }) => {
  for (const part of [".facts", "pre.source", "pre[data-language]", ".detail .config", ".candidate pre"]) {
    assert.ok((await text(part)).includes(String.raw`"</script><b>\"\\N&lt;'"`), part);
  }
  assert.equal(await page.locator("b, img").count(), 0);
  assert.equal(await page.evaluate(() => window.injected), undefined);
  await press("quotes");
  assert.match(await text("pre[data-language]"), /== '"' \{ '<' \}|Cons\('<'/);
});
