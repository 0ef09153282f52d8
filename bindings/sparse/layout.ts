import { SegmentFormat, SegmentLayout, SegmentOrder } from "../generated/abi.js";
import { sparsePart } from "../generated/parts.js";
import { views } from "../runtime/memory.js";

/** How segments, or the rows of a matrix, are laid out. */
export type SparseFormat = "csr" | "ellpack" | "sliced-ellpack";

/** In the order of SegmentFormat. */
export const FORMATS: readonly SparseFormat[] = ["csr", "ellpack", "sliced-ellpack"];

/** Sets 32-bit fields of a struct in the core, given as `{ [byte offset]: value }`. */
export function setFields(struct: number, fields: Record<number, number>): void {
  const { u32 } = views();
  for (const offset in fields) u32[(struct + Number(offset)) >>> 2] = fields[offset];
}

/** An unsigned 32-bit field of a struct in the core. */
export function field(struct: number, offset: number): number {
  return views().u32[(struct + offset) >>> 2];
}

/** A live view, which the next allocation may detach. */
export function int32s(pointer: number, count: number): Int32Array {
  return new Int32Array(views().buffer, pointer, count);
}

interface LayoutSpec {
  format: SegmentFormat;
  order: SegmentOrder;
  count: number;
  sliceSize: number;
  /** Where the lengths already are. In CSR, `offsets` is the same place. */
  lengths: number;
  offsets: number;
}

/** Completes the layout at `pointer`, and returns its storage size, which may be too large. */
export function layOut(pointer: number, spec: LayoutSpec, minWidth = 0): number {
  setFields(pointer, {
    [SegmentLayout.format]: spec.format,
    [SegmentLayout.order]: spec.order,
    [SegmentLayout.count]: spec.count,
    [SegmentLayout.sliceSize]: spec.sliceSize,
    [SegmentLayout.lengths]: spec.lengths,
    [SegmentLayout.offsets]: spec.offsets,
  });
  return sparsePart().layOut(pointer, minWidth);
}
