import { elementTypes, isBig, isFloat, type DType, type TypedArrays } from "../array/dtype.js";
import type { NDArray, ReadonlyNDArray } from "../array/ndarray.js";
import { Dtype, SegmentReduction as Reduction, SegmentValues } from "../generated/abi.js";
import { sparsePart } from "../generated/parts.js";
import { ShapeError } from "../runtime/errors.js";
import { views } from "../runtime/memory.js";
import { checkChoice, checkOptions, reject, show } from "../runtime/validate.js";
import { Output, typeOf, withOperand, type Destination, type Numbers } from "./operands.js";
import { Segments } from "./segments.js";

/** What `reduceSegments` computes. */
export type SegmentReduction = "sum" | "product" | "min" | "max" | "argmin" | "argmax";

/** In the order of the core's enum. */
const REDUCTIONS: readonly SegmentReduction[] = [
  "sum",
  "product",
  "min",
  "max",
  "argmin",
  "argmax",
];

/** In the order of SegmentValues. */
const KERNEL_TYPES = [Dtype.Float64, Dtype.Float32, Dtype.Int64, Dtype.Uint64];

type TypedDType = Exclude<DType, "bool" | "float16">;
type DTypeOfValues<V> =
  V extends ReadonlyNDArray<infer D>
    ? D
    : V extends { [Symbol.toStringTag]: infer Tag }
      ? {
          [D in TypedDType]: Tag extends TypedArrays[D][typeof Symbol.toStringTag] ? D : never;
        }[TypedDType]
      : V extends ArrayLike<bigint>
        ? "int64"
        : "float64";
type Reduced<D extends DType, R> = R extends "argmin" | "argmax"
  ? "int32"
  : R extends "min" | "max"
    ? D
    : D extends `float${number}` | `${string}int64`
      ? D
      : "float64";

/** Reduces each segment of `values` into `out`, which may overlap them. */
export function reduceSegments<
  V extends Numbers,
  R extends SegmentReduction,
  Out extends Destination<Reduced<DTypeOfValues<V>, R>>,
>(segments: Segments, values: V, reduction: R, options: { out: Out }): Out;
/**
 * Reduces each segment of a flat array of `storageSize` values, without its padding. An empty
 * segment gives the identity; `argmin` and `argmax` give the local index, or −1.
 */
export function reduceSegments<V extends Numbers, R extends SegmentReduction>(
  segments: Segments,
  values: V,
  reduction: R,
  options?: { out?: undefined },
): NDArray<Reduced<DTypeOfValues<V>, R>, [number]>;
export function reduceSegments(
  segments: Segments,
  values: Numbers,
  reduction: SegmentReduction,
  options?: { out?: unknown },
): unknown {
  const where = "reduceSegments";
  if (!(segments instanceof Segments))
    reject(`${where}: segments`, "made by csrSegments() or the like", segments);
  const code: Reduction = REDUCTIONS.indexOf(
    checkChoice(`${where}: reduction`, reduction, REDUCTIONS),
  );
  checkOptions(where, options, ["out"]);
  const own = typeOf(values);
  const kernel: SegmentValues = Math.max(KERNEL_TYPES.indexOf(own.code), SegmentValues.Float64);
  const working = elementTypes[KERNEL_TYPES[kernel]];
  const computed = code >= Reduction.ArgMin ? elementTypes[Dtype.Int32] : working;
  const keepsType =
    code < Reduction.ArgMin && (code >= Reduction.Min || isFloat(own) || isBig(own));
  const output = new Output(options?.out, keepsType ? own : computed, where);

  return withOperand(values, working, `${where}: values`, (input) => {
    const { count, storageSize } = segments;
    if (input.rank !== 1 || input.size !== storageSize) {
      throw new ShapeError(
        `${where}: values must have the shape [${storageSize}], the storageSize, not ${show(input.shape)}`,
      );
    }
    const run = (out: number): void => {
      sparsePart().reduceSegments(out, segments.pointer(where), input.pointer(where), kernel, code);
      if (own.kind !== "bool" || code !== Reduction.Max) return;
      // An empty segment's −∞ would be cast to true.
      const maxima = views().f64.subarray(out / 8, out / 8 + count);
      maxima.forEach((value, i) => (maxima[i] = Math.max(value, 0)));
    };
    return output.write([count], input, run, computed);
  });
}
