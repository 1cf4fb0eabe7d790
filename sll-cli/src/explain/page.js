"use strict";

// Text from the program only ever goes through textContent.
const TOKEN = new RegExp(
  [
    /(?<comment>(?:\/\/|--(?=\s)).*)/,
    /(?<literal>b?"(?:[^"\\]|\\.)*"|b?'(?:[^'\\]|\\.[^']*)'|\b\d\w*(?:\.\d\w*)?|\b(?:true|false)\b)/,
    /(?<keyword>\b(?:as|break|const|continue|else|enum|expression|extern|fn|if|impl|include|let|loop|match|move|mut|pub|return|struct|use|where|while)\b(?!\())/,
    /(?<constructor>\b[A-Z]\w*)/,
  ]
    .map((part) => part.source)
    .join("|"),
  "g",
);
/** A picture is not shrunk below this scale, but scrolled. */
const LEGIBLE = 0.72;
/** The rows of an outline that are open at first. */
const OPEN_ROWS = 40;

const all = (within, selector) => [...within.querySelectorAll(selector)];

function highlight(element, text) {
  const parts = [];
  let done = 0;
  for (const match of text.matchAll(TOKEN)) {
    const span = document.createElement("span");
    span.className = Object.keys(match.groups).find((kind) => match.groups[kind] !== undefined);
    span.textContent = match[0];
    parts.push(text.slice(done, match.index), span);
    done = match.index + match[0].length;
  }
  element.replaceChildren();
  for (const part of [...parts, text.slice(done)]) element.append(part);
}

/** Pressing a button shows the pane that has the same `data-` value. Returns a way to press one. */
function choice(buttons, panes, key) {
  const choose = (value) => {
    for (const button of buttons) button.setAttribute("aria-pressed", button.dataset[key] === value);
    for (const pane of panes) pane.hidden = pane.dataset[key] !== value;
  };
  for (const button of buttons) {
    button.addEventListener("click", () => choose(button.dataset[key]));
    button.addEventListener("keydown", (event) => event.key === "Enter" && choose(button.dataset[key]));
  }
  return choose;
}

/** Scrolls `pane` alone, and not the page, until `element` is in sight. */
function reveal(pane, element) {
  const [outer, inner] = [pane.getBoundingClientRect(), element.getBoundingClientRect()];
  if (inner.top < outer.top || inner.bottom > outer.bottom - 20) {
    pane.scrollTop += inner.top - outer.top - (outer.height - inner.height) / 2;
  }
  if (inner.left < outer.left || inner.right > outer.right) {
    pane.scrollLeft += inner.left - outer.left - (outer.width - inner.width) / 2;
  }
}

/** The rows that fold open. Each has the depth of its node, and follows its parent. */
class Outline {
  constructor(element) {
    this.rows = all(element, ".row");
    const path = [];
    this.parents = new Map();
    for (const row of this.rows) {
      path[row.dataset.depth] = row;
      this.parents.set(row, path[row.dataset.depth - 1]);
    }
    const depths = this.rows.map((row) => Number(row.dataset.depth)).sort((a, b) => a - b);
    for (const row of this.rows) this.setOpen(row, !(row.dataset.depth >= depths[OPEN_ROWS] - 1));
    this.update();
  }

  setOpen(row, isOpen) {
    row.querySelector(".toggle")?.setAttribute("aria-expanded", isOpen);
  }

  isOpen(row) {
    return row.querySelector(".toggle").getAttribute("aria-expanded") === "true";
  }

  toggle(row) {
    this.setOpen(row, !this.isOpen(row));
    this.update();
  }

  openTo(row) {
    while ((row = this.parents.get(row))) this.setOpen(row, true);
    this.update();
  }

  update() {
    for (const [row, parent] of this.parents) row.hidden = !!parent && (parent.hidden || !this.isOpen(parent));
  }
}

function explore(explorer) {
  const part = (selector) => explorer.querySelector(selector);
  const [picture, list, detail, slider] = [".picture", ".outline", ".detail", "input"].map(part);
  const action = (name) => part(`[data-action="${name}"]`);
  const outline = new Outline(list);
  const { rows } = outline;
  const drawn = (number) => picture.querySelector(`.node[data-node="${number}"]`);
  const position = (number) => rows.findIndex((row) => row.dataset.node === number);
  let current = 0;
  let isStepping = false;

  picture.dataset.view = "picture";
  list.dataset.view = "outline";
  const view = choice(all(explorer, "button[data-view]"), [picture, list], "view");
  picture.style.setProperty("--legible", `${LEGIBLE * part("svg").width.baseVal.value}px`);
  slider.max = rows.length - 1;

  function describe(row) {
    const of = (name) => row.querySelector(`.${name}`);
    detail.style.setProperty("--ink", row.style.getPropertyValue("--ink"));
    part(".detail h4").textContent = row.dataset.node ? `Node ${row.dataset.node}` : "An alternative";
    for (const name of ["edge", "step"]) part(`.detail .${name}`).textContent = of(name).textContent;
    highlight(part(".detail .config"), of("config").textContent);
    part(".detail .config").hidden = !row.dataset.node;
    part(".detail .reason").replaceChildren(...of("reason").cloneNode(true).childNodes);
    action("follow").hidden = !row.dataset.target;
    action("follow").textContent = `Go to node ${row.dataset.target}`;
  }

  /** While stepping, whatever the search has yet to reach is faint. */
  function show(index, stepping) {
    [current, isStepping] = [Math.max(0, Math.min(index, rows.length - 1)), stepping];
    const row = rows[current];
    const reached = Number(rows.slice(0, current + 1).findLast((each) => each.dataset.node).dataset.node);
    rows.forEach((each, at) => {
      each.classList.toggle("current", at === current);
      each.classList.toggle("ahead", isStepping && at > current);
    });
    for (const shape of all(picture, "[data-node]")) {
      shape.classList.toggle("current", shape.dataset.node === row.dataset.node);
      shape.classList.toggle("aim", shape.dataset.node === row.dataset.target);
      shape.classList.toggle("ahead", isStepping && shape.dataset.node > reached);
    }
    slider.value = current;
    action("back").disabled = current === 0;
    action("next").disabled = current === rows.length - 1;
    describe(row);
    outline.openTo(row);
    // A picture that is cut down lacks some nodes, which the outline has.
    if (!drawn(reached)) view("outline");
    if (picture.hidden) reveal(list, row);
    else reveal(picture, drawn(reached));
  }

  /** The picture steps over the nodes that it leaves out. */
  function step(by) {
    const isSkipped = (row) => row && !picture.hidden && row.dataset.node && !drawn(row.dataset.node);
    let index = current + by;
    while (isSkipped(rows[index])) index += by;
    show(rows[index] ? index : current + by, true);
  }

  const actions = {
    restart: () => show(0, true),
    back: () => step(-1),
    next: () => step(1),
    all: () => show(current, false),
    follow: () => show(position(rows[current].dataset.target), false),
    zoom: () => action("zoom").setAttribute("aria-pressed", picture.classList.toggle("full")),
  };
  for (const [name, act] of Object.entries(actions)) action(name).addEventListener("click", act);
  slider.addEventListener("input", () => show(Number(slider.value), true));
  explorer.addEventListener("keydown", (event) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (by) {
      event.preventDefault();
      step(by);
    }
  });
  picture.addEventListener("click", (event) => {
    const node = event.target.closest(".node[data-node]");
    if (node) show(position(node.dataset.node), isStepping);
  });
  list.addEventListener("click", (event) => {
    const row = event.target.closest(".row");
    if (event.target.matches(".toggle")) outline.toggle(row);
    else if (row) show(rows.indexOf(row), isStepping);
  });
  // A pane can be scrolled to its root only once it is on show.
  const watcher = new ResizeObserver(() => {
    if (picture.clientWidth === 0) return;
    reveal(picture, drawn(1));
    watcher.disconnect();
  });
  watcher.observe(picture);
  show(0, false);
}

for (const code of all(document, "pre.code")) highlight(code, code.textContent);
choice(all(document, "nav button"), all(document, "article"), "entry");
for (const entry of all(document, "article")) {
  choice(all(entry, "button[data-language]"), all(entry, "pre[data-language]"), "language");
  choice(all(entry, "button[data-graph]"), all(entry, ".explorer"), "graph");
  choice(all(entry, ".plot circle"), all(entry, ".candidate"), "candidate")("0");
  all(entry, ".explorer").forEach(explore);
}
