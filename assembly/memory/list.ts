/** Element i of a list of float64. */
@inline
export function at(list: usize, i: i32): f64 {
  return load<f64>(list + (i << 3));
}

@inline
export function put(list: usize, i: i32, value: f64): void {
  store<f64>(list + (i << 3), value);
}

/** Element i of a list of unmanaged records. */
@inline
export function recordAt<R>(list: usize, i: i32): R {
  return changetype<R>(list + i * offsetof<R>());
}
