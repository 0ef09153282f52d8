// A matrix times the three components of a field of vectors, which share each load of an entry.

import { add, multiply, splat } from "../simd/pack";
import { SLICE_ROWS, SparseMatrix } from "./matrix";
import { multiplyTail, scatterSlice, sumWithoutPadding } from "./product";
import { pair, quad } from "./steps";

@lazy
const SUMS = memory.data(3 * 64, 16);

@inline
function addEntries<T>(
  sums: v128,
  values: v128,
  x: usize,
  a: usize,
  b: usize,
  c: usize,
  d: usize,
): v128 {
  const factors = sizeof<T>() == 8 ? pair(x + a, x + b) : quad(x + a, x + b, x + c, x + d);
  return add<T, v128>(sums, multiply<T, v128>(values, factors));
}

/** The bits of `multiplyVector` on three vectors, which lie `yPitch` and `xPitch` bytes apart. Needs SIMD. */
export function multiplyTriple<T>(
  matrix: SparseMatrix,
  y: usize,
  yPitch: usize,
  x: usize,
  xPitch: usize,
): void {
  const rowAt = matrix.rowAt,
    count = matrix.sliced.count,
    pitch: usize = rowAt ? 64 : yPitch,
    second = x + xPitch,
    third = second + xPitch;
  for (
    let position = 0, offsets = matrix.sliced.offsets;
    position < count;
    position += SLICE_ROWS, offsets += 4
  ) {
    const first = load<usize>(offsets) * SLICE_ROWS,
      end = matrix.columnOffsets + load<usize>(offsets, 4) * SLICE_ROWS * 4,
      sums = rowAt ? SUMS : y + <usize>position * sizeof<T>();
    let total = splat<T, v128>(0);
    for (let lane: usize = 0; lane < <usize>SLICE_ROWS; lane += 16 / sizeof<T>()) {
      let u = splat<T, v128>(0),
        v = u,
        w = u;
      let values = matrix.values + (first + lane) * sizeof<T>();
      for (
        let columns = matrix.columnOffsets + (first + lane) * 4;
        columns < end;
        columns += SLICE_ROWS * 4
      ) {
        const entries = v128.load(values),
          a = load<usize>(columns),
          b = load<usize>(columns, 4),
          c = sizeof<T>() == 4 ? load<usize>(columns, 8) : 0,
          d = sizeof<T>() == 4 ? load<usize>(columns, 12) : 0;
        u = addEntries<T>(u, entries, x, a, b, c, d);
        v = addEntries<T>(v, entries, second, a, b, c, d);
        w = addEntries<T>(w, entries, third, a, b, c, d);
        values += SLICE_ROWS * sizeof<T>();
      }
      const at = sums + lane * sizeof<T>();
      v128.store(at, u);
      v128.store(at + pitch, v);
      v128.store(at + 2 * pitch, w);
      total = add<T, v128>(add<T, v128>(total, u), add<T, v128>(v, w));
    }
    const hasNaN = v128.any_true(v128.ne<T>(total, total));
    for (let k: usize = 0; (hasNaN || rowAt) && k < 3; k++) {
      if (hasNaN) sumWithoutPadding<T>(sums + k * pitch, matrix, position, x + k * xPitch);
      if (rowAt)
        scatterSlice<T>(y + k * yPitch, rowAt + ((<usize>position) << 2), sums + k * pitch);
    }
  }
  for (let k: usize = 0; k < 3; k++) multiplyTail<T>(matrix, y + k * yPitch, x + k * xPitch);
}
