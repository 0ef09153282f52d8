import { Dtype, Reduction } from "../generated/abi.js";
import { arrayPart, matmulPart } from "../generated/parts.js";
import { ShapeError } from "../runtime/errors.js";
import { show } from "../runtime/validate.js";
import { uninitialised } from "./allocate.js";
import { elementTypes, isFloat, promote, type DType, type ElementType } from "./dtype.js";
import { broadcastShapes, Layout } from "./layout.js";
import { checkArray, type NDArray, type ReadonlyNDArray } from "./ndarray.js";
import { outOf, prepareOut, viaTemporary, type OutOptions } from "./output.js";
import { elementsWalk } from "./reduce.js";
import type { Result } from "./signatures.js";
import { filled } from "./temporary.js";
import type { Broadcast, Promoted, Shape } from "./types.js";
import { overlaps, workspace, writeOperand, writeSource, writeWalk } from "./walk.js";

type Last<S extends Shape> = S extends readonly [...Shape, infer N extends number] ? N : number;
type InnerOfRight<S extends Shape> = S extends readonly [...Shape, infer K extends number, number]
  ? K
  : Last<S>;

/** Nothing if two extents may be equal; otherwise a type that no array has, and that says why. */
type InnerExtents<K extends number, L extends number> = number extends K | L
  ? unknown
  : K extends L
    ? unknown
    : { "matmul: inner extents differ": [K, L] };

type Product<A extends Shape, B extends Shape> = number extends A["length"] | B["length"]
  ? number[]
  : B extends readonly [...infer BatchB extends Shape, number, infer N extends number]
    ? A extends readonly [...infer BatchA extends Shape, infer M extends number, number]
      ? [...Broadcast<BatchA, BatchB>, M, N]
      : [...BatchB, N]
    : A extends readonly [...infer Rest extends Shape, number]
      ? Rest
      : never;

/** A view with an axis of extent 1 put in at `axis`. */
function withUnitAxis(a: ReadonlyNDArray, axis: number): NDArray {
  const { shape, strides, offset } = a.layout;
  const insert = (list: Shape): Shape => [...list.slice(0, axis), 1, ...list.slice(axis)];
  return a.view(new Layout(insert(shape), insert(strides), undefined, undefined, offset), "matmul");
}

/** Each element as a dot product: for integers, and where packing would not pay. */
function multiplyByDots(
  c: NDArray,
  a: ReadonlyNDArray,
  b: ReadonlyNDArray,
  type: ElementType,
): void {
  const outer = workspace();
  const elements = elementsWalk();
  writeWalk(outer, c.layout.shape, 3);
  writeSource(outer, 0, c, type, "matmul");
  writeWalk(elements, a.layout.shape.slice(-1), 2);
  [a, b].forEach((factor, i) => {
    const { shape, strides } = factor.layout;
    const inner = shape.length - 1 - i;
    const pointer = factor.pointer("matmul");
    writeOperand(
      outer,
      i + 1,
      factor.type,
      pointer,
      shape.map((n, axis) => (axis === inner ? 1 : n)),
      strides,
    );
    writeOperand(elements, i, factor.type, pointer, [shape[inner]], [strides[inner]]);
  });
  arrayPart().reduce(
    outer,
    elements,
    Reduction.Dot,
    isFloat(type) ? Math.max(type.code, Dtype.Float32) : Dtype.Int64,
    0,
  );
}

/** Writes a matrix as operand `index` of a walk over batches and columns; returns its row step. */
function writeMatrix(
  walk: number,
  index: number,
  matrix: ReadonlyNDArray,
  hasBatches: boolean,
): number {
  const { type, layout } = matrix;
  let { shape, strides } = layout;
  const rows = shape.length - 2;
  const rowStep = strides[rows] * type.size;
  // Without batches, the walk has no axis for the rows to be mistaken for.
  if (hasBatches)
    [shape, strides] = [shape, strides].map((list) => list.filter((_, axis) => axis !== rows));
  writeOperand(walk, index, type, matrix.pointer("matmul"), shape, strides);
  return rowStep;
}

/** c ← a·b, where all three have at least two axes and c shares nothing with the factors. */
function multiply(c: NDArray, a: ReadonlyNDArray, b: ReadonlyNDArray, type: ElementType): void {
  const { shape, size } = c.layout;
  const rows = shape.length - 2;
  const m = shape[rows];
  const k = a.layout.shape[a.rank - 1];
  if (!size) return;
  if (!isFloat(type) || !k || m === 1 || shape[rows + 1] === 1)
    return multiplyByDots(c, a, b, type);
  const work = elementTypes[Math.max(type.code, Dtype.Float32)];
  if (c.type !== work) return viaTemporary(c, work, "matmul", (to) => multiply(to, a, b, work));
  const walk = workspace();
  writeWalk(walk, rows ? shape.filter((_, axis) => axis !== rows) : [shape[1]], 3);
  matmulPart().multiplyBatch(
    walk,
    m,
    k,
    writeMatrix(walk, 0, c, rows > 0),
    writeMatrix(walk, 1, a, rows > 0),
    writeMatrix(walk, 2, b, rows > 0),
  );
}

/**
 * The matrix product. A vector is a row on the left and a column on the right, and axes before
 * the last two are batches, which broadcast. Integers keep their dtype and wrap.
 */
export function matmul<
  A extends DType,
  SA extends Shape,
  B extends DType,
  SB extends Shape,
  Out extends NDArray = never,
>(
  a: ReadonlyNDArray<A, SA>,
  b: ReadonlyNDArray<B, SB> & NoInfer<InnerExtents<Last<SA>, InnerOfRight<SB>>>,
  options?: OutOptions<Out>,
): Result<Out, Promoted<A, B>, Product<SA, SB>>;
export function matmul(a: ReadonlyNDArray, b: ReadonlyNDArray, options?: OutOptions): NDArray {
  const where = "matmul";
  checkArray(a, "matmul: a");
  checkArray(b, "matmul: b");
  const out = outOf(options, where);
  const shape = productShape(a.layout.shape, b.layout.shape);
  const type = promote(a.type, b.type);
  const run = (c: NDArray): void => {
    if (b.rank === 1) c = withUnitAxis(c, c.rank);
    if (a.rank === 1) c = withUnitAxis(c, c.rank - 1);
    multiply(c, a.rank > 1 ? a : withUnitAxis(a, 0), b.rank > 1 ? b : withUnitAxis(b, 1), type);
  };
  if (!out) return filled(uninitialised(type, shape, where), run);
  prepareOut(out, type, shape, where);
  if (overlaps(out, a) || overlaps(out, b)) viaTemporary(out, out.type, where, run);
  else run(out);
  return out;
}

function productShape(a: Shape, b: Shape): Shape {
  const k = a[a.length - 1];
  const l = b[Math.max(b.length - 2, 0)];
  if (k !== l || k === undefined) {
    const cause =
      a.length && b.length ? `inner extents ${k} and ${l} differ` : "each needs an axis";
    throw new ShapeError(`matmul: cannot multiply ${show(a)} by ${show(b)}; ${cause}`);
  }
  if (a.length === 2 && b.length === 2) return [a[0], b[1]];
  const batch = broadcastShapes(a.slice(0, -2), b.slice(0, -2), "matmul: batches");
  return [...batch, ...a.slice(-2, -1), ...b.slice(Math.max(b.length - 1, 1))];
}
