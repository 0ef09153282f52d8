import { alignUp } from "../memory/allocator";
import { at, put } from "../memory/list";
import { LinearSolver } from "./solver";

/** y[from..to) −= scale·x[from..to). */
@inline
function subtractScaled(y: usize, scale: f64, x: usize, from: i32, to: i32): void {
  if (scale == 0) return;
  if (ASC_FEATURE_SIMD) {
    for (; from + 4 < to; from += 2) {
      const product = f64x2.mul(f64x2.splat(scale), v128.load(x + (from << 3)));
      v128.store(y + (from << 3), f64x2.sub(v128.load(y + (from << 3)), product));
    }
  }
  for (; from < to; from++) put(y, from, at(y, from) - scale * at(x, from));
}

/** LU with partial pivoting, by column. The pivots' rows follow the n columns. */
@unmanaged
export class DenseLu extends LinearSolver {
  @inline bytes(n: i32): usize {
    return alignUp(8 + ((n * (n + 1)) << 3));
  }

  @inline private column(j: i32): usize {
    return changetype<usize>(this) + 8 + ((j * this.size) << 3);
  }

  @inline set(row: i32, column: i32, value: f64): void {
    put(this.column(column), row, value);
  }

  factor(): void {
    const n = this.size;
    this.singular = false;
    for (let k = 0; k < n; k++) {
      const column = this.column(k);
      let best = k;
      for (let i = k + 1; i < n; i++) if (abs(at(column, i)) > abs(at(column, best))) best = i;
      const inverse = 1 / at(column, best);
      if (at(column, best) == 0) this.singular = true;
      store<i32>(this.column(n) + (k << 2), best);
      put(column, best, at(column, k));
      put(column, k, inverse);
      for (let i = k + 1; i < n; i++) put(column, i, at(column, i) * inverse);
      for (let j = k + 1; j < n; j++) this.eliminate(this.column(j), k);
    }
  }

  solve(x: usize): void {
    for (let k = 0; k < this.size; k++) this.eliminate(x, k);
    for (let k = this.size - 1; k >= 0; k--) {
      const value = at(x, k) * at(this.column(k), k);
      put(x, k, value);
      subtractScaled(x, value, this.column(k), 0, k);
    }
  }

  /** Applies pivot k's row swap and elimination to one column. */
  @inline private eliminate(column: usize, k: i32): void {
    const pivotRow = load<i32>(this.column(this.size) + (k << 2));
    const value = at(column, pivotRow);
    put(column, pivotRow, at(column, k));
    put(column, k, value);
    subtractScaled(column, value, this.column(k), k + 1, this.size);
  }
}
