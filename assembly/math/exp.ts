// exp(x) = 2ᵏ·exp(r), where k is the integer nearest x/ln 2.

import { add, and, absolute, larger, lessMask, multiply, splat, subtract } from "../simd/pack";
import { fractionBits, or, shiftLeft, signBit, smaller } from "./bits";
import { lostInSum, multiplyAdd, square } from "./polynomial";
import { Exp, expConstant, expSeries } from "./tables/exp";
import { inFloat64 } from "./widen";

/** exp(−FAR) and 2^−FAR vanish beside 1, so expm1 clamps there to keep 2⁻ᵏ in range. */
@inline
const FAR: f64 = 64;

/** The integer nearest a·b, held in the low bits with the exponent's bias added. */
@inline
export function biasedRound<T, V>(a: V, b: V): V {
  return multiplyAdd<T, V>(a, b, expConstant<T, V>(Exp.BiasedRounder));
}

@inline
export function unbias<T, V>(biased: V): V {
  return subtract<T, V>(biased, expConstant<T, V>(Exp.BiasedRounder));
}

/** 2ᵏ for a biased k in the normal range. */
@inline
export function powerOfTwo<T, V>(biased: V): V {
  return shiftLeft<T, V>(biased, fractionBits<T>());
}

/** a·2ᵏ, in two steps so that it overflows and underflows as the true value does. */
@inline
function scale<T, V>(a: V, k: V): V {
  const first = biasedRound<T, V>(k, expConstant<T, V>(Exp.Half));
  const second = add<T, V>(
    subtract<T, V>(k, unbias<T, V>(first)),
    expConstant<T, V>(Exp.BiasedRounder),
  );
  return multiply<T, V>(multiply<T, V>(a, powerOfTwo<T, V>(first)), powerOfTwo<T, V>(second));
}

/** Beyond these bounds the result is 0 or ∞ anyway. */
@inline
function clamp<T, V>(x: V): V {
  return smaller<T, V>(
    larger<T, V>(x, expConstant<T, V>(Exp.Lowest)),
    expConstant<T, V>(Exp.Highest),
  );
}

/** x − k·Ln2Head, which is exact. */
@inline
function reducedHead<T, V>(x: V, k: V): V {
  return subtract<T, V>(x, multiply<T, V>(k, expConstant<T, V>(Exp.Ln2Head)));
}

/** exp(x)/2ᵏ − 1. */
@inline
export function reducedExpm1<T, V>(x: V, k: V): V {
  const r = subtract<T, V>(
    reducedHead<T, V>(x, k),
    multiply<T, V>(k, expConstant<T, V>(Exp.Ln2Tail)),
  );
  return multiplyAdd<T, V>(square<T, V>(r), expSeries<T, V>(r), r);
}

function exp<T, V>(x: V): V {
  x = clamp<T, V>(x);
  const k = unbias<T, V>(biasedRound<T, V>(x, expConstant<T, V>(Exp.Log2E)));
  return scale<T, V>(add<T, V>(reducedExpm1<T, V>(x, k), expConstant<T, V>(Exp.One)), k);
}

/** 2ᵏ·(1 − 2⁻ᵏ + r + r²·P(r)). Scaling last keeps the result finite where 2ᵏ is not. */
@unmanaged
class Expm1 {
  of<V>(x: V): V {
    const a = smaller<f64, V>(
      larger<f64, V>(x, splat<f64, V>(-FAR)),
      expConstant<f64, V>(Exp.Highest),
    );
    const k = unbias<f64, V>(biasedRound<f64, V>(a, expConstant<f64, V>(Exp.Log2E)));
    const rHead = reducedHead<f64, V>(a, k);
    const excess = multiply<f64, V>(k, expConstant<f64, V>(Exp.Ln2Tail));
    const r = subtract<f64, V>(rHead, excess);
    const negated = subtract<f64, V>(
      expConstant<f64, V>(Exp.BiasedRounder),
      smaller<f64, V>(k, splat<f64, V>(FAR)),
    );
    const offset = subtract<f64, V>(expConstant<f64, V>(Exp.One), powerOfTwo<f64, V>(negated));
    // The offset cancels much of r when k = 1, which would magnify the roundings of reducedExpm1.
    const sum = add<f64, V>(offset, rHead);
    const lost = subtract<f64, V>(lostInSum<f64, V>(sum, offset, rHead), excess);
    const rest = multiplyAdd<f64, V>(square<f64, V>(r), expSeries<f64, V>(r), lost);
    // The sums lose the sign of −0.
    return or<f64, V>(scale<f64, V>(add<f64, V>(sum, rest), k), signBit<f64, V>(x));
  }
}

function expm1<T, V>(x: V): V {
  return inFloat64<T, V, Expm1>(x);
}

/**
 * exp(head + tail)·2^shift in float64, for |tail| < 2⁻¹⁴. The error before the last rounding is
 * under half an ulp, so a result that float64 can hold is exact.
 */
function wideExp<V>(head: V, tail: V, shift: V): V {
  const inRange = lessMask<f64, V>(absolute<f64, V>(head), expConstant<f64, V>(Exp.Highest));
  const x = clamp<f64, V>(head);
  const k = unbias<f64, V>(biasedRound<f64, V>(x, expConstant<f64, V>(Exp.Log2E)));
  const rHead = reducedHead<f64, V>(x, k);
  const rTail = subtract<f64, V>(
    and<f64, V>(inRange, tail),
    multiply<f64, V>(k, expConstant<f64, V>(Exp.Ln2Tail)),
  );
  const r = add<f64, V>(rHead, rTail);
  const one = expConstant<f64, V>(Exp.One);
  const sum = add<f64, V>(one, rHead);
  const lost = add<f64, V>(lostInSum<f64, V>(sum, one, rHead), rTail);
  const rest = multiplyAdd<f64, V>(square<f64, V>(r), expSeries<f64, V>(r), lost);
  return scale<f64, V>(add<f64, V>(sum, rest), add<f64, V>(k, shift));
}

export { exp, expm1, wideExp };
