// Sizes in bytes of what users ship: minified by esbuild, and gzipped.

import { build as bundle, transformSync } from "esbuild";
import { build } from "gridstep/build";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const gzipped = (bytes) => gzipSync(bytes, { level: 9 }).length;

const total = (files) => files.reduce((sum, bytes) => sum + gzipped(bytes), 0);

/** The script, then each .wasm that it still imports. */
async function filesOf(contents, resolveDir, more) {
  const { outputFiles } = await bundle({
    stdin: { contents, resolveDir },
    bundle: true,
    minify: true,
    format: "esm",
    outdir: "out",
    write: false,
    ...more,
  });
  const isWasm = ({ path }) => path.endsWith(".wasm");
  return outputFiles.sort((a, b) => isWasm(a) - isWasm(b));
}
const minified = async (...args) => (await filesOf(...args)).map((file) => file.contents);

/** As wrangler counts an upload: all files in one stream, at gzip's default level. */
const uploaded = (files) => gzipSync(Buffer.concat(files)).length;

const forWorkers = { conditions: ["workerd", "worker", "browser"], loader: { ".wasm": "copy" } };
const bundled = async (contents) => total(await minified(contents, here(".."), forWorkers));
const solving = 'export { model, solve } from "gridstep"';

async function workerSizes(what, names) {
  const worker = (list, entry, more) =>
    minified(`export ${list} from "${entry}"`, here(".."), {
      ...forWorkers,
      ...more,
    });
  // Wrangler keeps the names of functions, and uploads every .wasm that it resolves, used or not.
  const script = async (entry) => (await worker(names, entry, { keepNames: true }))[0];
  const [, ...everyPart] = await worker("*", "gridstep");
  return {
    [what]: total(await worker(names, "gridstep")),
    [`${what}: wrangler`]: uploaded([await script("gridstep"), ...everyPart]),
    [`${what}: wrangler, inline`]: uploaded([await script("gridstep/inline")]),
  };
}

export const standaloneInputs = {
  merson: [here("../examples/tour/lorenz.json"), { method: "merson" }],
  euler: [here("../tests/build/modules/euler.as.ts"), {}],
};

export async function measureSizes() {
  const core = gzipped(readFileSync(here("../dist/core.wasm")));
  const out = mkdtempSync(join(tmpdir(), "gridstep-"));
  try {
    const built = async ([input, options]) =>
      readFileSync((await build(input, { out, ...options })).wasm);
    const [merson, euler] = [
      await built(standaloneInputs.merson),
      await built(standaloneInputs.euler),
    ];
    return {
      "core.wasm": core,
      ...(await workerSizes(
        "a Worker that adds and multiplies arrays",
        "{ add, array, multiply }",
      )),
      ...(await workerSizes("a Worker that solves a model", "{ model, solve }")),
      ...(await workerSizes("everything in the root import", "*")),
      "standalone Merson: .wasm, not gzipped": merson.length,
      "standalone Merson: .wasm and .js":
        gzipped(merson) +
        total(await minified('export * from "./lorenz.js"', out, { external: ["*.wasm"] })),
      "a static array and Euler: .wasm, not gzipped": euler.length,
      "what gridstep/data adds to a solve":
        (await bundled(`${solving}; export * from "gridstep/data"`)) - (await bundled(solving)),
    };
  } finally {
    rmSync(out, { recursive: true });
  }
}

/** The .wasm files of a Worker that solves and fits, and its script by folder of bindings/. */
export async function measureParts() {
  const contents = `export { model, solve } from "./bindings/index.ts"; export * from "./bindings/data/index.ts"`;
  const { outputFiles } = await bundle({
    stdin: { contents, resolveDir: here("..") },
    absWorkingDir: here(".."),
    bundle: true,
    minifyIdentifiers: true,
    format: "esm",
    write: false,
  });
  // Unless it minifies white space, esbuild heads each module's code with its path.
  const [, ...pieces] = outputFiles[0].text
    .replace(/^export \{[^}]*\};/m, "")
    .split(/^\/\/ bindings\/(\S+)\/[^/]+\.ts$/m);
  const folders = new Map();
  for (let k = 0; k < pieces.length; k += 2)
    folders.set(pieces[k], (folders.get(pieces[k]) ?? "") + pieces[k + 1]);
  folders.delete("generated");
  const parts = [...folders].map(([folder, text]) => [
    `bindings/${folder}`,
    gzipped(transformSync(text, { minify: true }).code),
  ]);
  const [, ...modules] = await filesOf(
    `${solving}; export * from "gridstep/data"`,
    here(".."),
    forWorkers,
  );
  for (const { path, contents } of modules)
    parts.push([`${basename(path).split("-")[0]}.wasm`, gzipped(contents)]);
  return parts.sort((a, b) => b[1] - a[1]);
}
