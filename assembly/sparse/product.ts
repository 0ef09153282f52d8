import { int32At } from "./layout";
import { SLICE_ROWS, SparseMatrix } from "./matrix";
import { sumSteps } from "./steps";

/** From this length on, a CSR row is summed as eight interleaved parts. */
@inline
const LONG_ROW = 16;

@lazy
const PARTS = memory.data(8 * sizeof<f64>(), 16);

/** y ← A·x, for contiguous vectors that do not overlap. Touches no memory around them. */
export function multiplyVector(matrix: SparseMatrix, y: usize, x: usize): void {
  if (matrix.valueShift == alignof<f32>()) multiplyRows<f32>(matrix, y, x);
  else multiplyRows<f64>(matrix, y, x);
}

@inline
function multiplyRows<T>(matrix: SparseMatrix, y: usize, x: usize): void {
  multiplySlices<T>(matrix, y, x);
  multiplyTail<T>(matrix, y, x);
}

@inline
function multiplySlices<T>(matrix: SparseMatrix, y: usize, x: usize): void {
  const rowAt = matrix.rowAt;
  const count = matrix.sliced.count;
  let offsets = matrix.sliced.offsets;
  let first: usize = 0;
  for (let position = 0; position < count; position += SLICE_ROWS) {
    const next = load<usize>((offsets += 4));
    const values = matrix.values + first * SLICE_ROWS * sizeof<T>();
    const bands = matrix.bands + (first << 2);
    const sums = rowAt ? PARTS : y + <usize>position * sizeof<T>();
    const columns = matrix.columnOffsets + first * SLICE_ROWS * 4;
    const hasNaN =
      load<i32>(bands) < 0
        ? sumSteps<T>(sums, values, columns, next - first, x, false)
        : sumSteps<T>(sums, values, bands, next - first, x, true);
    // Padding adds 0·x[0], which changes nothing unless it is NaN. So no entry needs a mask.
    if (hasNaN) sumWithoutPadding<T>(sums, matrix, position, x);
    if (rowAt) scatterSlice<T>(y, rowAt + ((<usize>position) << 2), PARTS);
    first = next;
  }
}

/** Moves the eight sums to the rows that `rows` lists. */
@inline
export function scatterSlice<T>(y: usize, rows: usize, sums: usize): void {
  store<T>(y + load<usize>(rows, 0) * sizeof<T>(), load<T>(sums));
  store<T>(y + load<usize>(rows, 4) * sizeof<T>(), load<T>(sums + 1 * sizeof<T>()));
  store<T>(y + load<usize>(rows, 8) * sizeof<T>(), load<T>(sums + 2 * sizeof<T>()));
  store<T>(y + load<usize>(rows, 12) * sizeof<T>(), load<T>(sums + 3 * sizeof<T>()));
  store<T>(y + load<usize>(rows, 16) * sizeof<T>(), load<T>(sums + 4 * sizeof<T>()));
  store<T>(y + load<usize>(rows, 20) * sizeof<T>(), load<T>(sums + 5 * sizeof<T>()));
  store<T>(y + load<usize>(rows, 24) * sizeof<T>(), load<T>(sums + 6 * sizeof<T>()));
  store<T>(y + load<usize>(rows, 28) * sizeof<T>(), load<T>(sums + 7 * sizeof<T>()));
}

@inline
function part<T>(lane: usize): T {
  return load<T>(PARTS + lane * sizeof<T>());
}

export function sumWithoutPadding<T>(
  sums: usize,
  matrix: SparseMatrix,
  first: i32,
  x: usize,
): void {
  for (let position = first; position < first + SLICE_ROWS; position++, sums += sizeof<T>()) {
    const start = matrix.start(position);
    const end = start + matrix.length(position) * SLICE_ROWS;
    store<T>(sums, addSlots<T>(0, matrix.values, matrix.columnOffsets, start, end, SLICE_ROWS, x));
  }
}

export function multiplyTail<T>(matrix: SparseMatrix, y: usize, x: usize): void {
  const values = matrix.valuePointer(matrix.sliced.storageSize);
  const columns = matrix.columnOffsets + ((<usize>matrix.sliced.storageSize) << 2);
  const rows = matrix.rows;
  let offsets = matrix.tail.offsets;
  let slot = 0;
  for (let position = matrix.sliced.count; position < rows; position++) {
    const end = load<i32>((offsets += 4));
    let sum: T = 0;
    if (end - slot >= LONG_ROW) {
      const steps = (end - slot) >>> 3;
      sumSteps<T>(
        PARTS,
        values + <usize>slot * sizeof<T>(),
        columns + ((<usize>slot) << 2),
        steps,
        x,
        false,
      );
      sum = sumFour<T>(0) + sumFour<T>(4);
      slot += steps << 3;
    }
    sum = addSlots<T>(sum, values, columns, slot, end, 1, x);
    store<T>(y + <usize>matrix.row(position) * sizeof<T>(), sum);
    slot = end;
  }
}

@inline
function sumFour<T>(lane: usize): T {
  return part<T>(lane) + part<T>(lane + 1) + (part<T>(lane + 2) + part<T>(lane + 3));
}

@inline
function addSlots<T>(
  sum: T,
  values: usize,
  columns: usize,
  slot: i32,
  end: i32,
  stride: i32,
  x: usize,
): T {
  for (; slot < end; slot += stride) {
    sum += load<T>(values + <usize>slot * sizeof<T>()) * load<T>(x + int32At(columns, slot));
  }
  return sum;
}
