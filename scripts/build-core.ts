// Compiles assembly/abi/ to build/core.wasm, and writes its ABI and its parts to bindings/generated/.
// Usage: build-core.ts [release|checked] [asc flags]; "checked" keeps assertions and function names.

import { createHash } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { compileCore } from "./compile-core.js";
import type { Part } from "./split-core.js";

const [target = "release", ...flags] = process.argv.slice(2);
const { binary, parts, abi } = await compileCore(["--target", target, ...flags]);

// An empty custom section named after the hash: init() can check it without running the module.
const hash = `gridstep-${createHash("sha256").update(binary).digest("hex").slice(0, 12)}`;
const wasm = Buffer.concat([binary, Buffer.of(0, hash.length + 1, hash.length), Buffer.from(hash)]);

const accessor = (name: string): string =>
  `${name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase())}Part`;

/** Gzip finds the repeats in hex, which base64 hides: 9% larger than the bytes, against 33%. */
function declarePart({ name, exports, needs, wasm }: Part): string {
  const names = exports.map((exported) => `"${exported}"`).join(" | ");
  const list = [`"${Buffer.from(wasm).toString("hex")}"`, ...needs.map(accessor)].join(", ");
  return `export const ${accessor(name)} = /* @__PURE__ */ part<${names}>(${list});`;
}

mkdirSync("build", { recursive: true });
mkdirSync("bindings/generated", { recursive: true });
writeFileSync("build/core.wasm", wasm);
writeFileSync("bindings/generated/abi.ts", `${abi}\nexport const BUILD_HASH = "${hash}";\n`);
writeFileSync(
  "bindings/generated/parts.ts",
  [
    "// Generated from assembly/abi/. Do not edit.",
    'import { part } from "../runtime/instance.js";',
    ...parts.map(declarePart),
    "",
  ].join("\n"),
);
for (const { name, wasm: bytes, needs } of [{ name: "core.wasm", wasm, needs: [] }, ...parts]) {
  const sizes = `${bytes.length} bytes, ${gzipSync(bytes, { level: 9 }).length} gzipped`;
  console.error(`${name}: ${sizes}${needs.length ? `; needs ${needs.join(", ")}` : ""}`);
}
