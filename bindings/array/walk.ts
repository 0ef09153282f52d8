// Describes operands to the core. Nothing may run between writing a walk and the call that uses it.

import { AXES_OFFSET, Op, Operand, RECORD_BYTES, Walk } from "../generated/abi.js";
import { arrayPart } from "../generated/parts.js";
import { views } from "../runtime/memory.js";
import { writeElement, type ElementType, type Scalar } from "./dtype.js";
import type { Strided } from "./strided.js";
import type { Shape } from "./types.js";

/** An array or a single value. */
export type Source = Strided | Scalar;

let address = 0;

/** The core's memory for one call's walks and rows. */
export const workspace = (): number => (address ||= arrayPart().workspace());

/** Starts a walk at `walk` over `shape`, for `count` operands. */
export function writeWalk(walk: number, shape: Shape, count: number): void {
  const { i32 } = views();
  i32[(walk + Walk.rank) >>> 2] = shape.length;
  i32[(walk + Walk.count) >>> 2] = count;
  for (let axis = shape.length, at = (walk + AXES_OFFSET) >>> 2; axis--;) i32[at++] = shape[axis];
}

/** Operand `index` of a walk. Its axes are the walk's last ones; it repeats along the rest, and where its extent is 1. */
export function writeOperand(
  walk: number,
  index: number,
  type: ElementType,
  pointer: number,
  shape: Shape,
  strides: Shape,
): void {
  const { i32 } = views();
  const record = walk + (index + 1) * RECORD_BYTES;
  i32[(record + Operand.pointer) >>> 2] = pointer;
  i32[(record + Operand.dtype) >>> 2] = type.code;
  let at = (record + AXES_OFFSET) >>> 2;
  const end = at + i32[(walk + Walk.rank) >>> 2];
  for (let axis = shape.length - 1; at < end; axis--) {
    i32[at++] = axis < 0 || shape[axis] === 1 ? 0 : strides[axis] * type.size;
  }
}

const NO_AXES: Shape = [];

/** Operand `index` of a walk. A single value takes the dtype `type`. */
export function writeSource(
  walk: number,
  index: number,
  source: Source,
  type: ElementType,
  where: string,
): void {
  if (typeof source === "object") {
    const { shape, strides } = source.layout;
    writeOperand(walk, index, source.type, source.pointer(where), shape, strides);
  } else {
    const cell = walk + (index + 1) * RECORD_BYTES + Operand.value;
    writeElement(type, cell, source, where);
    writeOperand(walk, index, type, cell, NO_AXES, NO_AXES);
  }
}

/** out ← op(sources), computed in `type`. The sources broadcast to `out` and do not clash with it. */
export function mapInto(
  out: Strided,
  op: number,
  type: ElementType,
  sources: readonly Source[],
  where: string,
): void {
  const walk = workspace();
  writeWalk(walk, out.layout.shape, sources.length + 1);
  writeSource(walk, 0, out, type, where);
  for (let i = 0; i < sources.length; i++) writeSource(walk, i + 1, sources[i], type, where);
  arrayPart().mapOperation(walk, op, type.code);
}

/** out ← source, cast to out's dtype. */
export function copyInto(out: Strided, source: Source, where: string): void {
  mapInto(out, Op.Copy, out.type, [source], where);
}

/** Whether two arrays may share an element. */
export function overlaps(a: Strided, b: Strided): boolean {
  const reach = ({ layout: { shape, strides, offset } }: Strided, side: typeof Math.min): number =>
    shape.reduce((end, n, axis) => end + side(0, (n - 1) * strides[axis]), offset);
  return (
    a.storage === b.storage &&
    reach(a, Math.min) <= reach(b, Math.max) &&
    reach(b, Math.min) <= reach(a, Math.max)
  );
}

/** Whether writing `out` element by element could change `source` before it is read. */
export function clashes(out: Strided, source: Source): boolean {
  if (typeof source !== "object" || source.storage !== out.storage) return false;
  const [a, b] = [out.layout, source.layout];
  const aligned =
    a.offset === b.offset &&
    a.shape.length === b.shape.length &&
    a.shape.every(
      (n, axis) => n === b.shape[axis] && (n === 1 || a.strides[axis] === b.strides[axis]),
    );
  return !aligned && overlaps(out, source);
}
