// log(x) = k·ln 2 + log(1 + f), where x = 2ᵏ·(1 + f) and 1 + f lies between √½ and √2.
// With s = f/(2 + f), log(1 + f) = 2·atanh(s), whose series is odd and converges quickly.

import {
  add,
  and,
  choose,
  divide,
  equalMask,
  lessMask,
  multiply,
  negate,
  splat,
  subtract,
} from "../simd/pack";
import {
  addBits,
  fractionBits,
  leadingBits,
  or,
  shiftLeft,
  shiftRight,
  signBit,
  signPosition,
  smaller,
} from "./bits";
import { lostInSum, multiplyAdd, square } from "./polynomial";
import { Log, logConstant, logSeries } from "./tables/log";
import { WideLog, wideLogConstant, wideLogSeries } from "./tables/wide-log";
import { inFloat64 } from "./widen";

@inline
function subnormalMask<T, V>(x: V): V {
  return lessMask<T, V>(x, logConstant<T, V>(Log.SmallestNormal));
}

/** The bits of x, made normal and offset so that the exponent steps at √2, not at 2. */
@inline
function offsetBits<T, V>(x: V): V {
  const scaled = multiply<T, V>(x, logConstant<T, V>(Log.SubnormalScale));
  return addBits<T, V>(
    choose<T, V>(subnormalMask<T, V>(x), scaled, x),
    logConstant<T, V>(Log.Carry),
  );
}

/** k, as a float. */
@inline
function exponentOf<T, V>(x: V, bits: V): V {
  const biased = or<T, V>(
    shiftRight<T, V>(bits, fractionBits<T>()),
    logConstant<T, V>(Log.Integers),
  );
  const shift = and<T, V>(subnormalMask<T, V>(x), logConstant<T, V>(Log.SubnormalShift));
  return subtract<T, V>(subtract<T, V>(biased, logConstant<T, V>(Log.BiasedIntegers)), shift);
}

/** 1 + f. */
@inline
function significandOf<T, V>(bits: V): V {
  const above = signPosition<T>() + 1 - fractionBits<T>();
  const fraction = shiftRight<T, V>(shiftLeft<T, V>(bits, above), above);
  return addBits<T, V>(fraction, logConstant<T, V>(Log.RootHalf));
}

@inline
export function positiveFiniteMask<T, V>(x: V): V {
  return and<T, V>(
    lessMask<T, V>(splat<T, V>(0), x),
    lessMask<T, V>(x, logConstant<T, V>(Log.Infinite)),
  );
}

/** The logarithm of an x that is not positive and finite. */
@inline
export function specialLog<T, V>(x: V): V {
  const zero = splat<T, V>(0);
  const nanIfNegative = or<T, V>(x, lessMask<T, V>(x, zero));
  return choose<T, V>(
    equalMask<T, V>(x, zero),
    negate<T, V>(logConstant<T, V>(Log.Infinite)),
    nanIfNegative,
  );
}

function log<T, V>(x: V): V {
  const bits = offsetBits<T, V>(x);
  const k = exponentOf<T, V>(x, bits);
  const significand = significandOf<T, V>(bits);
  const one = logConstant<T, V>(Log.One);
  const f = subtract<T, V>(significand, one);
  const s = divide<T, V>(f, add<T, V>(significand, one));
  const z = square<T, V>(s);
  // 2s = f − s·f, which keeps the rounding of s out of the leading term.
  const excess = multiply<T, V>(s, subtract<T, V>(f, multiply<T, V>(z, logSeries<T, V>(z))));
  const head = multiplyAdd<T, V>(k, logConstant<T, V>(Log.Ln2Head), f);
  const tail = subtract<T, V>(multiply<T, V>(k, logConstant<T, V>(Log.Ln2Tail)), excess);
  return choose<T, V>(positiveFiniteMask<T, V>(x), add<T, V>(head, tail), specialLog<T, V>(x));
}

/** log(u) + (1 + x − u)/u, where u is 1 + x rounded. */
function log1p<T, V>(x: V): V {
  const one = logConstant<T, V>(Log.One);
  const u = add<T, V>(one, x);
  // The sum is misordered for x > 1, but still exact until x is too large for the loss to matter.
  const lost = lostInSum<T, V>(u, one, x);
  // The quotient is NaN where log(u) is infinite, and `smaller` drops a NaN on its right.
  const correction = smaller<T, V>(one, divide<T, V>(lost, u));
  // The sums lose the sign of −0.
  return or<T, V>(add<T, V>(log<T, V>(u), correction), signBit<T, V>(x));
}

/** The second result of wideLog. */
@lazy
const WIDE_TAIL = memory.data(16, 16);

@inline
export function wideLogTail<V>(): V {
  return load<V>(WIDE_TAIL);
}

/**
 * The leading 26 bits of log(x), for a positive, finite float64. With wideLogTail() added, it is
 * good to about 62 bits: pow magnifies the error by up to 745.
 */
function wideLog<V>(x: V): V {
  const bits = offsetBits<f64, V>(x);
  const k = exponentOf<f64, V>(x, bits);
  const significand = significandOf<f64, V>(bits);
  const one = logConstant<f64, V>(Log.One);
  const f = subtract<f64, V>(significand, one);
  const reciprocal = divide<f64, V>(one, add<f64, V>(significand, one));

  // s = sHead + sTail. With 15 bits in sHead, Cubic·sHead³ and the products with f are exact.
  const sHead = leadingBits<f64, V>(multiply<f64, V>(f, reciprocal), 15);
  const fHead = leadingBits<f64, V>(f, 26);
  const linear = add<f64, V>(sHead, sHead);
  let residual = subtract<f64, V>(subtract<f64, V>(f, linear), multiply<f64, V>(sHead, fHead));
  residual = subtract<f64, V>(residual, multiply<f64, V>(sHead, subtract<f64, V>(f, fHead)));
  const sTail = multiply<f64, V>(residual, reciprocal);
  const s = add<f64, V>(sHead, sTail);
  const z = square<f64, V>(s);

  // s³ = sHead³ + sTail·(s² + sHead·(s + sHead))
  const coefficient = wideLogConstant<f64, V>(WideLog.Cubic);
  const cubic = multiply<f64, V>(square<f64, V>(sHead), multiply<f64, V>(sHead, coefficient));
  const slope = multiply<f64, V>(multiplyAdd<f64, V>(sHead, add<f64, V>(s, sHead), z), coefficient);
  let rest = multiplyAdd<f64, V>(sTail, slope, add<f64, V>(sTail, sTail));
  rest = multiplyAdd<f64, V>(k, logConstant<f64, V>(Log.Ln2Tail), rest);
  rest = multiplyAdd<f64, V>(multiply<f64, V>(s, z), wideLogSeries<f64, V>(z), rest);

  const octaves = multiply<f64, V>(k, logConstant<f64, V>(Log.Ln2Head));
  const first = add<f64, V>(octaves, linear);
  const second = add<f64, V>(first, cubic);
  const lost = add<f64, V>(
    lostInSum<f64, V>(first, octaves, linear),
    lostInSum<f64, V>(second, first, cubic),
  );
  const head = leadingBits<f64, V>(add<f64, V>(second, rest), 26);
  store<V>(WIDE_TAIL, add<f64, V>(add<f64, V>(subtract<f64, V>(second, head), rest), lost));
  return head;
}

@unmanaged
class Log10 {
  of<V>(x: V): V {
    const head = wideLog<V>(x);
    const tail = wideLogTail<V>();
    const factor = wideLogConstant<f64, V>(WideLog.Log10EHead);
    const small = multiply<f64, V>(
      add<f64, V>(head, tail),
      wideLogConstant<f64, V>(WideLog.Log10ETail),
    );
    const result = multiplyAdd<f64, V>(head, factor, multiplyAdd<f64, V>(tail, factor, small));
    return choose<f64, V>(positiveFiniteMask<f64, V>(x), result, specialLog<f64, V>(x));
  }
}

function log10<T, V>(x: V): V {
  return inFloat64<T, V, Log10>(x);
}

export { log, log10, log1p, wideLog };
