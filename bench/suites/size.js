// Sizes and start-up. With --record, today's sizes become the bounds that the tests enforce.

import { buildSync } from "esbuild";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { formatTime, row, table } from "../harness.js";
import { measureParts, measureSizes } from "../../scripts/sizes.js";

/** Each Worker is measured in three ways. */
const workerTargets = [22_000, 60_000, 115_000].flatMap((target) => Array(3).fill(target));
const TARGETS = [30_000, ...workerTargets, 8000, 6000, 1500, 25_000];
const against = (value, target, text) => `${text}${value > target ? " (missed)" : ""}`;

const sizes = await measureSizes();
table("Size in bytes, minified and gzipped", ["what", "measured", "target"]);
Object.entries(sizes).forEach(([what, bytes], i) =>
  row(what, bytes, against(bytes, TARGETS[i], TARGETS[i])),
);

table("What a solve and gridstep/data weigh, each part gzipped alone", ["part", "bytes"]);
for (const [part, bytes] of await measureParts()) row(part, bytes);

if (process.argv.includes("--record")) {
  // Rounded up, since zlib's output differs by a few bytes between versions.
  const bounds = Object.entries(sizes).map(([what, bytes]) => [
    what,
    100 * Math.ceil((bytes + 20) / 100),
  ]);
  writeFileSync(
    new URL("../size-bounds.json", import.meta.url),
    `${JSON.stringify(Object.fromEntries(bounds), null, 2)}\n`,
  );
}

const firstResults = {
  "a solve": [
    "model, solve",
    'g.solve(g.model({ state: { y: 1 }, equations: { y: "-y" } }), { span: [0, 1] }).final.y',
    35,
  ],
  "a sum": ["array, sum", "g.sum(g.array([0.25, 0.118]))", 15],
};
const cwd = fileURLToPath(new URL("..", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "gridstep-"));

function bundled(contents) {
  const outfile = join(folder, "bundle.mjs");
  const stdin = { contents, resolveDir: cwd };
  buildSync({ stdin, outfile, bundle: true, minify: true, format: "esm" });
  return pathToFileURL(outfile).href;
}

/** The median of [import, call, wasm memory] in 15 new processes. */
function startUp(specifier, code) {
  const script = `const start = performance.now(), g = await import("${specifier}"), loaded = performance.now();
    if (Math.abs(${code} - 0.368) > 1e-3) throw new Error("wrong result");
    const end = performance.now();
    console.log(JSON.stringify([loaded - start, end - loaded, g.memoryUsage?.().heapBytes]));`;
  const once = () =>
    JSON.parse(execFileSync(process.execPath, ["--input-type=module", "-e", script], { cwd }));
  return Array.from({ length: 15 }, once).sort((a, b) => a[0] + a[1] - b[0] - b[1])[7];
}

table("Start-up in a new process, median of 15", [
  "first result",
  "import",
  "call",
  "both",
  "target",
  "wasm memory",
]);
try {
  for (const [what, [names, code, target]] of Object.entries(firstResults)) {
    const bundle = bundled(`export { memoryUsage, ${names} } from "gridstep"`);
    for (const [label, specifier] of [
      [what, "gridstep"],
      [`${what}, bundled`, bundle],
    ]) {
      const [load, call, bytes] = startUp(specifier, code);
      const times = [load, call, load + call].map(formatTime);
      row(label, ...times, against(load + call, target, `${target} ms`), `${bytes / 1024} KiB`);
    }
  }
  const [load] = startUp(bundled("export const y = 0.368"), "g.y");
  row("a module of one line", formatTime(load), "", "", "", "");
} finally {
  rmSync(folder, { recursive: true });
}
