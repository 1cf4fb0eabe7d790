// Runs a WebAssembly program for WASI: node run-wasi.mjs FILE ARGUMENT..
import { readFileSync } from "node:fs";
import { argv, env } from "node:process";
import { WASI } from "node:wasi";

const wasi = new WASI({ version: "preview1", args: argv.slice(2), env, returnOnExit: false });
const imports = { wasi_snapshot_preview1: wasi.wasiImport };
const { instance } = await WebAssembly.instantiate(readFileSync(argv[2]), imports);
wasi.start(instance);
