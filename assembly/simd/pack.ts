// Lane-wise arithmetic on a pack V of floats T. V is v128, or T itself: the same generic body
// then serves a loop's scalar tail and engines without SIMD, with the same bits.
// V may also be a class that records what is done to it, with operators and the methods used here.
// A mask is a pack whose lanes have all bits set or none.

@inline
export function splat<T, V>(value: T): V {
  if (isVector<V>()) return v128.splat<T>(value);
  else if (isReference<V>()) return changetype<V>(0).constant(value);
  else return value;
}

@inline
export function add<T, V>(a: V, b: V): V {
  if (isVector<V>()) return v128.add<T>(a, b);
  else return a + b;
}

@inline
export function subtract<T, V>(a: V, b: V): V {
  if (isVector<V>()) return v128.sub<T>(a, b);
  else return a - b;
}

@inline
export function multiply<T, V>(a: V, b: V): V {
  if (isVector<V>()) return v128.mul<T>(a, b);
  else return a * b;
}

@inline
export function divide<T, V>(a: V, b: V): V {
  if (isVector<V>()) return v128.div<T>(a, b);
  else return a / b;
}

@inline
export function negate<T, V>(a: V): V {
  if (isVector<V>()) return v128.neg<T>(a);
  else return -a;
}

@inline
export function absolute<T, V>(a: V): V {
  if (isVector<V>()) return v128.abs<T>(a);
  else if (isReference<V>()) return a.abs();
  else return abs<T>(a);
}

@inline
export function squareRoot<T, V>(a: V): V {
  if (isVector<V>()) return v128.sqrt<T>(a);
  else return sqrt<T>(a);
}

@inline
export function roundDown<T, V>(a: V): V {
  if (isVector<V>()) return v128.floor<T>(a);
  else return floor<T>(a);
}

@inline
export function roundUp<T, V>(a: V): V {
  if (isVector<V>()) return v128.ceil<T>(a);
  else return ceil<T>(a);
}

/** Halves go to the even neighbour. */
@inline
export function roundToNearest<T, V>(a: V): V {
  if (isVector<V>()) return v128.nearest<T>(a);
  else return nearest<T>(a);
}

/** NaN if either is NaN. */
@inline
export function minimum<T, V>(a: V, b: V): V {
  if (isVector<V>()) return v128.min<T>(a, b);
  else return min<T>(a, b);
}

/** NaN if either is NaN. */
@inline
export function maximum<T, V>(a: V, b: V): V {
  if (isVector<V>()) return v128.max<T>(a, b);
  else if (isReference<V>()) return a.max(b);
  else return max<T>(a, b);
}

/** a < b ? b : a, which is one instruction where `maximum` is eight. */
@inline
export function larger<T, V>(a: V, b: V): V {
  if (isVector<V>()) return v128.pmax<T>(a, b);
  else if (isReference<V>()) return a.larger(b);
  else return select<T>(b, a, a < b);
}

/** b < a ? b : a. */
@inline
export function smaller<T, V>(a: V, b: V): V {
  if (isVector<V>()) return v128.pmin<T>(a, b);
  else return select<T>(b, a, b < a);
}

@inline
function maskOf<T>(condition: bool): T {
  if (sizeof<T>() == 4) return reinterpret<f32>(-i32(condition));
  else return reinterpret<f64>(-i64(condition));
}

@inline
export function lessMask<T, V>(a: V, b: V): V {
  if (isVector<V>()) return v128.lt<T>(a, b);
  else return maskOf<T>(a < b);
}

@inline
export function lessEqualMask<T, V>(a: V, b: V): V {
  if (isVector<V>()) return v128.le<T>(a, b);
  else return maskOf<T>(a <= b);
}

@inline
export function equalMask<T, V>(a: V, b: V): V {
  if (isVector<V>()) return v128.eq<T>(a, b);
  else return maskOf<T>(a == b);
}

@inline
export function notEqualMask<T, V>(a: V, b: V): V {
  if (isVector<V>()) return v128.ne<T>(a, b);
  else return maskOf<T>(a != b);
}

@inline
export function and<T, V>(a: V, b: V): V {
  if (isVector<V>()) return v128.and(a, b);
  else if (sizeof<T>() == 4) return reinterpret<f32>(reinterpret<i32>(a) & reinterpret<i32>(b));
  else return reinterpret<f64>(reinterpret<i64>(a) & reinterpret<i64>(b));
}

/** a where the mask is set, else b. */
@inline
export function choose<T, V>(mask: V, a: V, b: V): V {
  if (isVector<V>()) return v128.bitselect(a, b, mask);
  else return select<T>(a, b, mask != 0);
}
