import { MatrixEntry } from "../sparse/entries";
import { AnySegments, lengthInAnyFormat } from "../sparse/formats";
import { SegmentLayout } from "../sparse/layout";
import { fillMatrix, SparseMatrix } from "../sparse/matrix";
import { reduceValues, SegmentReduction } from "../sparse/reduce";

export { entryOrder, mergeEntries, sortEntries } from "../sparse/entries";
export { layOut } from "../sparse/layout";
export { listEntries, matrixElement, SLICE_ROWS } from "../sparse/matrix";

export function segmentStart(layout: SegmentLayout, segment: i32): i32 {
  return changetype<AnySegments>(layout).ustart(segment);
}

export function segmentSize(layout: SegmentLayout, segment: i32): i32 {
  return changetype<AnySegments>(layout).usegmentSize(segment);
}

export function segmentLength(layout: SegmentLayout, segment: i32): i32 {
  return lengthInAnyFormat(changetype<AnySegments>(layout), segment);
}

/** The types that segments are reduced in. Narrower integers are exact in Float64. */
export enum SegmentValues {
  Float64,
  Float32,
  Int64,
  Uint64,
}

export function reduceSegments(
  out: usize,
  layout: SegmentLayout,
  values: usize,
  type: SegmentValues,
  reduction: SegmentReduction,
): void {
  const segments = changetype<AnySegments>(layout);
  if (type == SegmentValues.Float64) reduceValues<f64, f64>(out, segments, values, reduction);
  else if (type == SegmentValues.Float32) reduceValues<f32, f64>(out, segments, values, reduction);
  else if (type == SegmentValues.Int64) reduceValues<i64, i64>(out, segments, values, reduction);
  else reduceValues<u64, u64>(out, segments, values, reduction);
}

export function storeEntries(matrix: SparseMatrix, entries: MatrixEntry): void {
  fillMatrix(matrix, changetype<usize>(entries));
}
