// The inner loop of a product with a vector. A step is eight adjacent slots.

import { add, multiply, splat } from "../simd/pack";
import { int32At } from "./layout";

/**
 * Stores eight independent sums of value·x over `steps` steps. `columns` has one byte offset per
 * slot, or if `banded` one per step. Returns true if a sum may be NaN.
 */
@inline
export function sumSteps<T>(
  sums: usize,
  values: usize,
  columns: usize,
  steps: usize,
  x: usize,
  banded: bool,
): bool {
  if (!ASC_FEATURE_SIMD) return sumScalarSteps<T>(sums, values, columns, <i32>steps, x, banded);
  else if (sizeof<T>() == 4) return sumSingleSteps(sums, values, columns, steps, x, banded);
  else return sumDoubleSteps(sums, values, columns, steps, x, banded);
}

@inline
function sumDoubleSteps(
  sums: usize,
  values: usize,
  columns: usize,
  steps: usize,
  x: usize,
  banded: bool,
): bool {
  let a = splat<f64, v128>(0);
  let b = a;
  let c = a;
  let d = a;
  for (; steps; steps--, values += 64, columns += banded ? 4 : 32) {
    const first = x + load<usize>(columns);
    a = addProducts<f64>(
      a,
      v128.load(values),
      banded ? v128.load(first) : pair(first, x + load<usize>(columns, 4)),
    );
    b = addProducts<f64>(
      b,
      v128.load(values, 16),
      banded
        ? v128.load(first, 16)
        : pair(x + load<usize>(columns, 8), x + load<usize>(columns, 12)),
    );
    c = addProducts<f64>(
      c,
      v128.load(values, 32),
      banded
        ? v128.load(first, 32)
        : pair(x + load<usize>(columns, 16), x + load<usize>(columns, 20)),
    );
    d = addProducts<f64>(
      d,
      v128.load(values, 48),
      banded
        ? v128.load(first, 48)
        : pair(x + load<usize>(columns, 24), x + load<usize>(columns, 28)),
    );
  }
  v128.store(sums, a);
  v128.store(sums, b, 16);
  v128.store(sums, c, 32);
  v128.store(sums, d, 48);
  const total = f64x2.add(f64x2.add(a, b), f64x2.add(c, d));
  return v128.any_true(f64x2.ne(total, total));
}

@inline
function sumSingleSteps(
  sums: usize,
  values: usize,
  columns: usize,
  steps: usize,
  x: usize,
  banded: bool,
): bool {
  let a = splat<f32, v128>(0);
  let b = a;
  for (; steps; steps--, values += 32, columns += banded ? 4 : 32) {
    const first = x + load<usize>(columns);
    a = addProducts<f32>(
      a,
      v128.load(values),
      banded
        ? v128.load(first)
        : quad(
            first,
            x + load<usize>(columns, 4),
            x + load<usize>(columns, 8),
            x + load<usize>(columns, 12),
          ),
    );
    b = addProducts<f32>(
      b,
      v128.load(values, 16),
      banded
        ? v128.load(first, 16)
        : quad(
            x + load<usize>(columns, 16),
            x + load<usize>(columns, 20),
            x + load<usize>(columns, 24),
            x + load<usize>(columns, 28),
          ),
    );
  }
  v128.store(sums, a);
  v128.store(sums, b, 16);
  const total = f32x4.add(a, b);
  return v128.any_true(f32x4.ne(total, total));
}

function sumScalarSteps<T>(
  sums: usize,
  values: usize,
  columns: usize,
  steps: i32,
  x: usize,
  banded: bool,
): bool {
  let total: T = 0;
  for (let lane = 0; lane < 8; lane++) {
    let sum: T = 0;
    for (let step = 0; step < steps; step++) {
      const slot = step * 8 + lane;
      const offset = banded
        ? int32At(columns, step) + lane * <i32>sizeof<T>()
        : int32At(columns, slot);
      sum += load<T>(values + <usize>slot * sizeof<T>()) * load<T>(x + offset);
    }
    store<T>(sums + <usize>lane * sizeof<T>(), sum);
    total += sum;
  }
  return isNaN(total);
}

@inline
function addProducts<T>(sums: v128, values: v128, factors: v128): v128 {
  return add<T, v128>(sums, multiply<T, v128>(values, factors));
}

@inline
export function pair(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

@inline
export function quad(first: usize, second: usize, third: usize, fourth: usize): v128 {
  const low = v128.load32_lane(second, v128.load32_zero(first), 1);
  return v128.load32_lane(fourth, v128.load32_lane(third, low, 2), 3);
}
