// Gustafsson's step-size controller with Hairer and Wanner's gains. The next step waits for it,
// and its factor need not be exact, so it works on logarithms read off the bits of a float.
// They are to base 2, in 1024ths. V is an i32, or a vector with one in each 64-bit lane.

import { add, maximum, minimum, multiply, splat, subtract } from "../../simd/pack";

/** The bits of a float64 above this are its logarithm, to within 0.09, plus ONE. */
@inline
export const LOG_SHIFT = 42;
@inline
const ONE = 1023 * 1024;

@inline
function constant<V>(value: i32): V {
  return splat<i32, V>(value);
}

@inline
function shiftRight<V>(a: V, bits: i32): V {
  if (isVector<V>()) return i32x4.shr_s(a, bits);
  else return a >> bits;
}

@inline
function masked<V>(a: V, mask: V): V {
  if (isVector<V>()) return v128.and(a, mask);
  else return a & mask;
}

@inline
function clamp<V>(a: V, low: V, high: V): V {
  return maximum<i32, V>(minimum<i32, V>(a, high), low);
}

/** The logarithm of the mean square error, bounded so that nothing below overflows. */
@inline
export function logError<V>(logSumOfSquares: V, states: i32): V {
  const logStates = constant<V>(<i32>(reinterpret<i64>(<f64>states) >>> LOG_SHIFT));
  return clamp<V>(
    subtract<i32, V>(logSumOfSquares, logStates),
    constant<V>(-60 * 1024),
    constant<V>(60 * 1024),
  );
}

/** What the controller remembers of an accepted step's error. */
@inline
export function remembered<V>(error: V): V {
  return maximum<i32, V>(error, constant<V>(-26 * 1024));
}

/**
 * The top bits of the factor for the next step, which is from 0.2 to 10. `accepted` and `mayGrow` are
 * masks; a step grows only if the try before it was accepted too.
 */
@inline
export function factorBits<V>(
  error: V,
  lastError: V,
  accepted: V,
  mayGrow: V,
  inverseOrder: i32,
): V {
  // In 128ths, and halved since the error is squared: −1, or −0.85 and 0.2 for an accepted step.
  const easing = add<i32, V>(
    multiply<i32, V>(error, constant<V>(10)),
    multiply<i32, V>(lastError, constant<V>(13)),
  );
  const feedback = add<i32, V>(
    multiply<i32, V>(error, constant<V>(-64)),
    masked<V>(easing, accepted),
  );
  const scaled = shiftRight<V>(multiply<i32, V>(feedback, constant<V>(inverseOrder)), 15);
  // The logarithms of 0.9, 0.2 and 10.
  const exponent = clamp<V>(
    add<i32, V>(scaled, constant<V>(-156)),
    constant<V>(-2378),
    masked<V>(constant<V>(3402), mayGrow),
  );
  // A parabola through each octave gives 2ˣ to within 0.4 %.
  const fraction = masked<V>(exponent, constant<V>(1023));
  const sag = multiply<i32, V>(fraction, subtract<i32, V>(constant<V>(1024), fraction));
  return subtract<i32, V>(
    add<i32, V>(exponent, constant<V>(ONE)),
    shiftRight<V>(multiply<i32, V>(sag, constant<V>(11)), 15),
  );
}
