import { Dtype, Operand as OperandField, RECORD_BYTES, Reduction } from "../generated/abi.js";
import { arrayPart } from "../generated/parts.js";
import { ShapeError } from "../runtime/errors.js";
import { show } from "../runtime/validate.js";
import { allocateLayout } from "./allocate.js";
import {
  elementTypes,
  floatOf,
  isBig,
  isFloat,
  promote,
  readElement,
  type DType,
  type Element,
  type ElementType,
  type FloatDType,
  type Scalar,
} from "./dtype.js";
import { checkAxis, denseLayout, sameNumbers } from "./layout.js";
import { checkArray, type NDArray, type ReadonlyNDArray } from "./ndarray.js";
import { checkFlag } from "./options.js";
import { outOf, prepareOut, viaTemporary } from "./output.js";
import type { Floating, Indices, Promoted, Shape } from "./types.js";
import { overlaps, workspace, writeOperand, writeSource, writeWalk } from "./walk.js";

/** Options of a reduction along one axis. */
export interface ReduceOptions {
  /** The axis to reduce; a negative one counts from the end. Default: all of them. */
  axis?: number;
  /** Keeps each reduced axis, with extent 1. */
  keepDims?: boolean;
  /** Receives the result, and is returned. */
  out?: NDArray;
}

type Summed<D extends DType> = D extends FloatDType | "int64" | "uint64" ? D : "float64";
interface ResultDTypes<D extends DType> {
  sum: Summed<D>;
  float: Floating<D>;
  same: D;
  index: "int32";
}
type OneLess<S extends Shape> = S extends readonly [number, ...infer Rest extends Shape]
  ? Indices<Rest>
  : number[];

/** A reduction: to one value, or with `axis`, `keepDims` or `out` to an array. */
export interface Reducer<Kind extends keyof ResultDTypes<DType>> {
  <D extends DType>(
    a: ReadonlyNDArray<D>,
    options?: { axis?: undefined; keepDims?: false; out?: undefined },
  ): Element<ResultDTypes<D>[Kind]>;
  <Out extends NDArray>(a: ReadonlyNDArray, options: ReduceOptions & { out: Out }): Out;
  <D extends DType, S extends Shape>(
    a: ReadonlyNDArray<D, S>,
    options: ReduceOptions & { keepDims: true },
  ): NDArray<ResultDTypes<D>[Kind], Indices<S>>;
  <D extends DType, S extends Shape>(
    a: ReadonlyNDArray<D, S>,
    options: { axis: number; keepDims?: false },
  ): NDArray<ResultDTypes<D>[Kind], OneLess<S>>;
  <D extends DType>(
    a: ReadonlyNDArray<D>,
    options?: ReduceOptions,
  ): NDArray<ResultDTypes<D>[Kind]> | Element<ResultDTypes<D>[Kind]>;
}

const OPTIONS = ["axis", "keepDims", "out"];
const NO_AXES: Shape = [];

/** The walk over each result's elements follows the one over the results and its three operands. */
export const elementsWalk = (): number => workspace() + 4 * RECORD_BYTES;

function resultType(kind: Reduction, type: ElementType): ElementType {
  if (kind >= Reduction.Min) return kind > Reduction.Max ? elementTypes[Dtype.Int32] : type;
  return isBig(type) && (kind === Reduction.Sum || kind === Reduction.Dot) ? type : floatOf(type);
}

/** Squares of float32 overflow early, so a norm is taken in float64. */
function workType(kind: Reduction, type: ElementType): Dtype {
  if (isBig(type) && kind !== Reduction.Mean && kind !== Reduction.Norm) return type.code;
  const isSingle =
    isFloat(type) && type.size < 8 && kind !== Reduction.Norm && kind <= Reduction.Max;
  return isSingle ? Dtype.Float32 : Dtype.Float64;
}

/** Reduces all of `a`, with `b` if there are products, to one value. */
function reduceAll(kind: Reduction, a: ReadonlyNDArray, b: ReadonlyNDArray, where: string): Scalar {
  const { shape, size, base } = a.layout;
  const type = promote(a.type, b.type);
  const result = resultType(kind, type);
  const outer = workspace();
  const elements = elementsWalk();
  const cell = outer + RECORD_BYTES + OperandField.value;
  writeWalk(outer, NO_AXES, 3);
  writeOperand(outer, 0, result, cell, NO_AXES, NO_AXES);
  writeSource(outer, 1, a, type, where);
  writeSource(outer, 2, b, type, where);
  writeWalk(elements, shape, 2);
  writeSource(elements, 0, a, type, where);
  writeSource(elements, 1, b, type, where);
  arrayPart().reduce(
    outer,
    elements,
    kind,
    workType(kind, type),
    kind === Reduction.Mean ? size : firstFlatIndex(base),
  );
  return readElement(result, cell);
}

/** The indices of a vector count from its base; positions in any other array count from 0. */
export const firstFlatIndex = (base: Shape): number => (base.length === 1 ? base[0] : 0);

/** `out` has the axes of `a` without `axis`, or with an extent of 1 there. */
function reduceAxis(
  kind: Reduction,
  a: ReadonlyNDArray,
  axis: number,
  out: NDArray,
  where: string,
): void {
  const {
    type,
    layout: { shape, strides, base },
  } = a;
  const others = (list: Shape): Shape =>
    list.length < shape.length ? list : list.filter((_, i) => i !== axis);
  const [kept, keptStrides, along, step] = [
    others(shape),
    others(strides),
    [shape[axis]],
    [strides[axis]],
  ];
  const outer = workspace();
  const elements = elementsWalk();
  const pointer = a.pointer(where);
  writeWalk(outer, kept, 3);
  writeOperand(outer, 0, out.type, out.pointer(where), kept, others(out.layout.strides));
  writeWalk(elements, along, 2);
  for (let k = 0; k < 2; k++) {
    writeOperand(outer, k + 1, type, pointer, kept, keptStrides);
    writeOperand(elements, k, type, pointer, along, step);
  }
  arrayPart().reduce(
    outer,
    elements,
    kind,
    workType(kind, type),
    kind === Reduction.Mean ? shape[axis] : base[axis],
  );
}

function reduce(
  where: string,
  kind: Reduction,
  a: ReadonlyNDArray,
  options?: ReduceOptions,
): never {
  checkArray(a, where);
  const out = outOf(options, where, OPTIONS);
  const keepDims = checkFlag(options, "keepDims", where, OPTIONS);
  const { shape, base, size } = a.layout;
  const axis = options?.axis === undefined ? -1 : checkAxis(options.axis, shape.length, where);
  if (kind >= Reduction.Min && !(axis < 0 ? size : shape[axis])) {
    throw new ShapeError(
      `${where}: ${axis < 0 ? "" : `axis ${axis} of `}${show(shape)} has no elements`,
    );
  }
  if (axis < 0 && !keepDims && !out) return reduceAll(kind, a, a, where) as never;

  a.pointer(where);
  const type = resultType(kind, a.type);
  const stays = (_: number, i: number): boolean => keepDims || (axis >= 0 && i !== axis);
  const reduced = shape.map((n, i) => (axis < 0 || i === axis ? 1 : n)).filter(stays);
  if (out) prepareOut(out, type, reduced, where);
  const result =
    out ?? allocateLayout(type, denseLayout(reduced, where, base.filter(stays)), where);
  if (axis < 0) result.setFlat(0, reduceAll(kind, a, a, where));
  else if (overlaps(result, a))
    viaTemporary(result, result.type, where, (to) => reduceAxis(kind, a, axis, to, where));
  else reduceAxis(kind, a, axis, result, where);
  return result as never;
}

/** The sum, taken pairwise. That of bools and of integers up to 32 bits is float64. */
export const sum: Reducer<"sum"> = (a: ReadonlyNDArray, options?: ReduceOptions) =>
  reduce("sum", Reduction.Sum, a, options);

/** The arithmetic mean; NaN if there are no elements. */
export const mean: Reducer<"float"> = (a: ReadonlyNDArray, options?: ReduceOptions) =>
  reduce("mean", Reduction.Mean, a, options);

/** The square root of the sum of squares. */
export const norm: Reducer<"float"> = (a: ReadonlyNDArray, options?: ReduceOptions) =>
  reduce("norm", Reduction.Norm, a, options);

/** The least element; NaN if there is one. */
export const min: Reducer<"same"> = (a: ReadonlyNDArray, options?: ReduceOptions) =>
  reduce("min", Reduction.Min, a, options);

/** The greatest element; NaN if there is one. */
export const max: Reducer<"same"> = (a: ReadonlyNDArray, options?: ReduceOptions) =>
  reduce("max", Reduction.Max, a, options);

/** The index of the first NaN, or else of the first least element. Over several axes it is flat. */
export const argmin: Reducer<"index"> = (a: ReadonlyNDArray, options?: ReduceOptions) =>
  reduce("argmin", Reduction.ArgMin, a, options);

/** The index of the first NaN, or else of the first greatest element. Over several axes it is flat. */
export const argmax: Reducer<"index"> = (a: ReadonlyNDArray, options?: ReduceOptions) =>
  reduce("argmax", Reduction.ArgMax, a, options);

/** The sum of the products of two vectors of one length, in the dtype that `sum` gives. */
export function dot<A extends DType, B extends DType>(
  x: ReadonlyNDArray<A>,
  y: ReadonlyNDArray<B>,
): Element<Summed<Promoted<A, B>>> {
  checkArray(x, "dot: x");
  checkArray(y, "dot: y");
  if (x.rank !== 1 || !sameNumbers(x.layout.shape, y.layout.shape)) {
    throw new ShapeError(
      `dot: needs two vectors of one length, not ${show(x.shape)} and ${show(y.shape)}; for matrices use matmul`,
    );
  }
  return reduceAll(Reduction.Dot, x, y, "dot") as never;
}
