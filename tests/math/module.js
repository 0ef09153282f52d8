import { compileAssembly } from "../support/assembly.js";

export const BINARY = ["remainder", "atan2", "pow", "hypot"];
export const UNARY =
  "sign cbrt exp expm1 log log10 log1p sin cos tan asin acos atan sinh cosh tanh".split(" ");
export const NAMES = [...UNARY, ...BINARY];
export const ARRAYS = { f32: Float32Array, f64: Float64Array };
export const TYPES = Object.keys(ARRAYS);

/** The options of the core's release build. */
export const RELEASE = ["--optimizeLevel", "3", "--shrinkLevel", "1", "--noAssert"];

/** Source that exports `name_type(x, y, end)` for each function: x ← name(x, y), over arrays. */
function loopSource(simd) {
  const loops = NAMES.flatMap((name) =>
    TYPES.map((type) => {
      const pack = simd ? "v128" : type;
      const second = BINARY.includes(name) ? `, load<${pack}>(y)` : "";
      return `export function ${name}_${type}(x: usize, y: usize, end: usize): void {
        for (; x < end; x += sizeof<${pack}>(), y += sizeof<${pack}>())
          store<${pack}>(x, math.${name}<${type}, ${pack}>(load<${pack}>(x)${second}));
      }`;
    }),
  );
  return `import * as math from "./assembly/math/index";\n${loops.join("\n")}`;
}

/** Resolves to `apply(name, type, xs, ys)`, which maps a function over arrays of numbers. */
export async function compileMath({ simd }) {
  const binary = await compileAssembly(loopSource(simd), { simd, flags: RELEASE });
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary));
  const start = exports.memory.buffer.byteLength;
  return (name, type, xs, ys = []) => {
    const View = ARRAYS[type];
    const bytes = Math.ceil((xs.length * View.BYTES_PER_ELEMENT) / 16) * 16;
    const missing = start + 2 * bytes - exports.memory.buffer.byteLength;
    if (missing > 0) exports.memory.grow(Math.ceil(missing / 65536));
    const result = new View(exports.memory.buffer, start, xs.length);
    result.set(xs);
    new View(exports.memory.buffer, start + bytes, xs.length).set(ys);
    exports[`${name}_${type}`](start, start + bytes, start + bytes);
    return result.slice();
  };
}
