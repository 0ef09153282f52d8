// Step-size controllers: by what factor the next step differs from a try.

import { Control, Settings } from "../run/settings";
import { factorBits, LOG_SHIFT, logError } from "./gain";

/** x^(−1/n) to within 7 %, for x > 0. */
@inline
export function roughInverseRoot(x: f64, n: i32): f64 {
  const one: i64 = 0x3ff0000000000000;
  return reinterpret<f64>(one - (reinterpret<i64>(x) - one) / n);
}

/** x^(−1/5) to rounding, by Newton's iteration. */
function inverseFifthRoot(x: f64): f64 {
  let y = roughInverseRoot(x, 5);
  for (let i = 0; i < 6; i++) {
    const square = y * y;
    y += y * 0.2 * (1 - x * y * square * square);
  }
  return y;
}

/** Whether a try stands under Control.Classic or Control.Courant. */
@inline
export function isWithinLimit(settings: Settings, error: f64): bool {
  return settings.control == Control.Classic
    ? error < settings.errorLimit
    : error <= settings.errorLimit;
}

// A try that is not finite is cut to a fifth.

export function classicFactor(settings: Settings, error: f64): f64 {
  if (!isFinite(error)) return 0.2;
  return error ? 0.8 * inverseFifthRoot(min(max(error / settings.errorLimit, 1e-300), 1e300)) : 1;
}

@inline
export function courantFactor(settings: Settings, error: f64): f64 {
  return isFinite(error) ? (error <= settings.errorLimit ? 1 / 0.95 : 0.9) : 0.2;
}

/** The logarithm that gain.ts takes of a sum of squared errors. V and M are as in simd/mask.ts. */
@inline
export function logOfError<V, M>(sumOfSquares: V, states: i32): M {
  if (isVector<V>()) return logError<M>(i64x2.shr_u(sumOfSquares, LOG_SHIFT), states);
  else return logError<M>(<i32>(reinterpret<i64>(sumOfSquares) >>> LOG_SHIFT), states);
}

@inline
export function toleranceFactor<V, M>(
  error: M,
  lastError: M,
  accepted: M,
  mayGrow: M,
  inverseOrder: i32,
): V {
  const bits = factorBits<M>(error, lastError, accepted, mayGrow, inverseOrder);
  if (isVector<V>()) return i64x2.shl(bits, LOG_SHIFT);
  else return reinterpret<f64>((<i64>bits) << LOG_SHIFT);
}
