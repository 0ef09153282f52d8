// Element-wise maths functions: the core's own, so the same on every host. Integers become float64.

import { Op } from "../generated/abi.js";
import { apply, applyMaths, Rule } from "./apply.js";
import type { BinaryFloat, UnaryFloat } from "./signatures.js";

/** The square root. */
export const sqrt: UnaryFloat = (a, options) =>
  apply("sqrt", Op.Sqrt, Rule.Floating, a, a, options);

/** The cube root. */
export const cbrt: UnaryFloat = (a, options) =>
  applyMaths("cbrt", Op.Cbrt, Rule.Floating, a, a, options);

/** e to the power a. */
export const exp: UnaryFloat = (a, options) =>
  applyMaths("exp", Op.Exp, Rule.Floating, a, a, options);

/** The natural logarithm. */
export const log: UnaryFloat = (a, options) =>
  applyMaths("log", Op.Log, Rule.Floating, a, a, options);

/** The logarithm to base 10. */
export const log10: UnaryFloat = (a, options) =>
  applyMaths("log10", Op.Log10, Rule.Floating, a, a, options);

/** The sine of radians. */
export const sin: UnaryFloat = (a, options) =>
  applyMaths("sin", Op.Sin, Rule.Floating, a, a, options);

/** The cosine of radians. */
export const cos: UnaryFloat = (a, options) =>
  applyMaths("cos", Op.Cos, Rule.Floating, a, a, options);

/** The tangent of radians. */
export const tan: UnaryFloat = (a, options) =>
  applyMaths("tan", Op.Tan, Rule.Floating, a, a, options);

/** The inverse sine, in radians. */
export const asin: UnaryFloat = (a, options) =>
  applyMaths("asin", Op.Asin, Rule.Floating, a, a, options);

/** The inverse cosine, in radians. */
export const acos: UnaryFloat = (a, options) =>
  applyMaths("acos", Op.Acos, Rule.Floating, a, a, options);

/** The inverse tangent, in radians. */
export const atan: UnaryFloat = (a, options) =>
  applyMaths("atan", Op.Atan, Rule.Floating, a, a, options);

/** The hyperbolic sine. */
export const sinh: UnaryFloat = (a, options) =>
  applyMaths("sinh", Op.Sinh, Rule.Floating, a, a, options);

/** The hyperbolic cosine. */
export const cosh: UnaryFloat = (a, options) =>
  applyMaths("cosh", Op.Cosh, Rule.Floating, a, a, options);

/** The hyperbolic tangent. */
export const tanh: UnaryFloat = (a, options) =>
  applyMaths("tanh", Op.Tanh, Rule.Floating, a, a, options);

/** The angle of the point (b, a), from −π to π. */
export const atan2: BinaryFloat = (a, b, options) =>
  applyMaths("atan2", Op.Atan2, Rule.Floating, a, b, options);

/** √(a² + b²), without overflow on the way. */
export const hypot: BinaryFloat = (a, b, options) =>
  applyMaths("hypot", Op.Hypot, Rule.Floating, a, b, options);
