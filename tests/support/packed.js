import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** npm hands its own settings to scripts, which would steer an npm that a test starts. */
const inherited = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|command|config_(local_prefix|prefix|global))/.test(name),
  ),
);

// No tool that a test starts should look for updates or report its use.
export const cleanEnvironment = { ...inherited, DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" };

/** Runs a program to its end and returns what it printed. */
export const run = (program, args, cwd) =>
  execFileSync(program, args, { cwd, env: cleanEnvironment, encoding: "utf8", stdio: "pipe" });

/** A folder outside the checkout, removed after the suite. Call it while the suite is declared. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "gridstep-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Packs the built package into `folder`, and returns the tarball's path. */
export function pack(folder) {
  const output = run(
    "npm",
    ["pack", "--ignore-scripts", "--silent", "--pack-destination", folder],
    root,
  );
  return join(folder, output.trim().split("\n").at(-1));
}

/**
 * Makes `folder` a project with the packed package in its node_modules. Its dependencies, and the
 * packages named in `link`, are links to the checkout's, which needs no network.
 */
export function installPacked(folder, { link = [] } = {}) {
  const target = join(folder, "node_modules/gridstep");
  mkdirSync(target, { recursive: true });
  run("tar", ["-xzf", pack(folder), "--strip-components=1", "-C", target]);
  writeFileSync(join(folder, "package.json"), '{ "type": "module", "private": true }');
  for (const name of link) {
    const path = join(folder, "node_modules", name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(join(root, "node_modules", name), path, "dir");
  }
  return folder;
}
