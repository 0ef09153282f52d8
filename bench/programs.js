// Peers that are programs of their own. Each prints [least milliseconds, result] as JSON.

import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const PYTHON = "/usr/bin/python3";
const pathOf = (file) => fileURLToPath(new URL(file, import.meta.url));
const works = (program, ...args) => spawnSync(program, args).status === 0;
const runner =
  (program, ...first) =>
  (...args) =>
    JSON.parse(execFileSync(program, [...first, ...args]));

/** A function that runs the program with its arguments, or false if it does not compile here. */
export function compiled(file, ...flags) {
  const folder = mkdtempSync(join(tmpdir(), "gridstep-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  const program = join(folder, "peer");
  const compiler = file.endsWith(".cpp") ? "g++" : "gcc";
  return works(compiler, "-O3", pathOf(file), "-o", program, ...flags) && runner(program);
}

/** The same for a script that needs SciPy. */
export const withScipy = (file) =>
  works(PYTHON, "-c", "import scipy") && runner(PYTHON, pathOf(file));

/** A contender for `race`, from a function that gives the program's output for so many repeats. */
export const timed = (run, repeats) =>
  Object.assign(() => run(1)[1], { timeBatch: () => run(repeats)[0] });
