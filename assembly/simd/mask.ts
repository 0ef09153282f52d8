// Conditions on a pack V of float64, as a pack M of integers with all bits set or none.
// Both are v128, or V is f64 and M is i32.

@inline
export function atMost<V, M>(a: V, b: V): M {
  if (isVector<V>()) return f64x2.le(a, b);
  else return -i32(a <= b);
}

@inline
export function differs<V, M>(a: V, b: V): M {
  if (isVector<V>()) return f64x2.ne(a, b);
  else return -i32(a != b);
}

@inline
export function both<M>(a: M, b: M): M {
  if (isVector<M>()) return v128.and(a, b);
  else return a & b;
}

@inline
export function either<M>(a: M, b: M): M {
  if (isVector<M>()) return v128.or(a, b);
  else return a | b;
}

/** a, except where b. */
@inline
export function unless<M>(a: M, b: M): M {
  if (isVector<M>()) return v128.andnot(a, b);
  else return a & ~b;
}

@inline
export function pick<V, M>(mask: M, a: V, b: V): V {
  if (isVector<V>()) return v128.bitselect(a, b, mask);
  else return select<V>(a, b, mask);
}

/** a where the mask is set, else 0. */
@inline
export function where<V, M>(mask: M, a: V): V {
  if (isVector<V>()) return v128.and(a, mask);
  else return select<V>(a, 0, mask);
}

/** A bit for each lane that is set. */
@inline
export function laneBits<M>(mask: M): i32 {
  if (isVector<M>()) return i64x2.bitmask(mask);
  else return mask & 1;
}
