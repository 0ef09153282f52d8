// Sizes in bytes of what users ship: minified by esbuild, as wrangler does, and gzipped at level 9.

import { build as bundle } from "esbuild";
import { build } from "gridstep/build";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const gzipped = (bytes) => gzipSync(bytes, { level: 9 }).length;

async function minified(contents, resolveDir, more) {
  const options = { bundle: true, minify: true, format: "esm", write: false, ...more };
  return gzipped(
    (await bundle({ stdin: { contents, resolveDir }, ...options })).outputFiles[0].contents,
  );
}

export const standaloneInputs = {
  merson: [here("../examples/tour/lorenz.json"), { method: "merson" }],
  euler: [here("../tests/build/modules/euler.as.ts"), {}],
};

export async function measureSizes() {
  const core = gzipped(readFileSync(here("../dist/core.wasm")));
  // A Worker is this one file: esbuild has no loader for a .wasm, which wrangler would upload beside it.
  const worker = (names) =>
    minified(`export ${names} from "gridstep"`, here(".."), {
      conditions: ["workerd", "worker", "browser"],
    });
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
      "a Worker that adds and multiplies arrays": await worker("{ add, array, multiply }"),
      "a Worker that solves a model": await worker("{ model, solve }"),
      "everything in the root import": await worker("*"),
      "standalone Merson: .wasm, not gzipped": merson.length,
      "standalone Merson: .wasm and .js":
        gzipped(merson) +
        (await minified('export * from "./lorenz.js"', out, { external: ["*.wasm"] })),
      "a static array and Euler: .wasm, not gzipped": euler.length,
    };
  } finally {
    rmSync(out, { recursive: true });
  }
}
