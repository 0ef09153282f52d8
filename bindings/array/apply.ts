// Runs one element-wise operation.

import { Dtype, Op } from "../generated/abi.js";
import { mathsPart } from "../generated/parts.js";
import { core } from "../runtime/core.js";
import { ArgumentError } from "../runtime/errors.js";
import { allocateLayout } from "./allocate.js";
import { elementTypes, floatOf, isFloat, type ElementType } from "./dtype.js";
import { sameNumbers } from "./layout.js";
import { NDArray, type ReadonlyNDArray } from "./ndarray.js";
import {
  commonShape,
  commonType,
  outOf,
  prepareOut,
  resultLayout,
  viaTemporary,
  type OutOptions,
} from "./output.js";
import { filled } from "./temporary.js";
import { clashes, mapInto, type Source } from "./walk.js";

/** How an operation's dtype follows from its operands' common one. */
export const enum Rule {
  Same,
  /** The same, but not bool. */
  Signed,
  /** The same, but bool becomes int8. */
  Numeric,
  /** Integers become float64. */
  Floating,
  /** The result is bool. */
  Comparison,
  /** Like `Comparison`, and the operation takes the operands in reverse. */
  Converse,
  /** The same, but no float. */
  Bits,
  /** Like `Bits`, but bool becomes int8. */
  Shift,
}

/** Whether `b` is a contiguous array of a's dtype and shape. */
const matches = (a: ReadonlyNDArray, b: unknown): b is ReadonlyNDArray =>
  b instanceof NDArray &&
  b.type === a.type &&
  b.layout.contiguous &&
  sameNumbers(a.layout.shape, b.layout.shape);

/** Whether the core may write `out` in whole vectors while it reads `a`. */
const isClear = (out: ReadonlyNDArray, a: ReadonlyNDArray): boolean =>
  out.storage !== a.storage || out.layout.offset === a.layout.offset;

/** op(a, b). An operation with one operand gets it twice. */
export function apply(
  where: string,
  op: number,
  rule: Rule,
  a: Source,
  b: Source,
  options?: OutOptions,
): never {
  const out = outOf(options, where);
  // Contiguous floats of one dtype and shape go straight to the loop.
  if (
    rule < Rule.Comparison &&
    a instanceof NDArray &&
    a.type.code >= Dtype.Float32 &&
    a.layout.contiguous &&
    matches(a, b)
  ) {
    const { type, layout } = a;
    if (
      out
        ? matches(a, out) && (out.ownsData || !(a.bytes % 16)) && isClear(out, a) && isClear(out, b)
        : !layout.offset
    ) {
      const x = a.pointer(where);
      const y = b.pointer(where);
      const result = out ?? allocateLayout(type, layout, where);
      core().mapAdjacent(op, type.code, result.willWrite(where), x, y, x, layout.size);
      return result as never;
    }
  }
  const sources = a === b && typeof a === "object" ? [a] : [a, b];
  const type = typeByRule(rule, commonType(sources, where), where);
  if (rule !== Rule.Comparison && rule !== Rule.Converse)
    return compute(where, op, type, type, sources, out);
  // int64 and uint64 promote to float64, in which they would not compare exactly.
  const exact = sources.every((source) => source instanceof NDArray && !isFloat(source.type));
  const work = exact ? elementTypes[Dtype.Int64] : type;
  const operands = rule === Rule.Converse ? [b, a] : sources;
  return compute(where, op, work, elementTypes[Dtype.Bool], sources, out, operands);
}

/** `apply` for the operations from `Op.Sign` on, which only their callers should ship. */
export const applyMaths: typeof apply = (where, op, rule, a, b, options) => {
  mathsPart();
  return apply(where, op, rule, a, b, options);
};

function typeByRule(rule: Rule, type: ElementType, where: string): ElementType {
  const isBool = type.code === Dtype.Bool;
  if (rule >= Rule.Bits ? isFloat(type) : rule === Rule.Signed && isBool) {
    throw new ArgumentError(`${where}: not defined for ${type.name}; convert with astype()`);
  }
  if (rule === Rule.Floating) return floatOf(type);
  return isBool && (rule === Rule.Numeric || rule === Rule.Shift) ? elementTypes[Dtype.Int8] : type;
}

/** op(operands), computed in `type`, as an array of `resultType` with a base from `sources`. */
export function compute(
  where: string,
  op: Op,
  type: ElementType,
  resultType: ElementType,
  sources: readonly Source[],
  out: NDArray | undefined,
  operands = sources,
): never {
  const shape = commonShape(sources, out, where);
  if (out) {
    prepareOut(out, resultType, shape, where);
    if (!sources.some((source) => clashes(out, source))) mapInto(out, op, type, operands, where);
    else viaTemporary(out, out.type, where, (to) => mapInto(to, op, type, operands, where));
    return out as never;
  }
  const result = allocateLayout(resultType, resultLayout(sources, shape, where), where);
  return filled(result, () => mapInto(result, op, type, operands, where)) as never;
}
