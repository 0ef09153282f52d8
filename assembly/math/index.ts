// Elementary functions on a pack V of floats T, in the convention of ../simd/pack.ts.
//
// Results are within 2 ulp (pow: 4) over the whole range, and special values follow C99. Only
// IEEE arithmetic is used, so a lane has the same bits on every host, with or without SIMD and
// whatever its neighbours hold. The exception is which NaN, as WebAssembly leaves that open.
//
// This folder exports its out-of-line functions in lists, because asc warns (AS112) about every
// `export function` that takes a v128, even one that the module does not export.

export { acos, asin, atan, atan2 } from "./arc";
export { exp, expm1 } from "./exp";
export { cosh, sinh, tanh } from "./hyperbolic";
export { log, log10, log1p } from "./log";
export { cbrt, hypot, pow } from "./power";
export { remainder } from "./remainder";
export { sign } from "./sign";
export { cos, sin, tan } from "./trig";
