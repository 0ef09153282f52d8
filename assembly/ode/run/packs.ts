// Loops over a block are written once, over a pack V: a vector, a scalar, or a term of a trace.
// With terms, running the loop records it, and that record is the fused step; see systems/traced.ts.

import { Buffer, buffer, usesVectors } from "./block";
import { Feature, has, System } from "./system";

@inline
export function read<V>(address: usize): V {
  if (isReference<V>()) return changetype<V>(0).load(address);
  else return load<V>(address);
}

@inline
export function write<V>(address: usize, value: V): void {
  if (isReference<V>()) value.store(address);
  else store<V>(address, value);
}

/** The distance between packs of T. */
@inline
export function stride<T, V>(): usize {
  return isVector<V>() ? 16 : sizeof<T>();
}

/** The bytes of a buffer that a loop must cover. Only vectors need its padding. */
@inline
export function extent<T, V, S extends System>(s: S): usize {
  return isVector<V>() ? s.bufferBytes : <usize>(s.states * s.lanes) * sizeof<T>();
}

/** Calls `Loop.run<T, V, S>` with the states' type and the system's pack. */
@inline
export function overStates<Loop, S extends System>(
  s: S,
  a: usize = 0,
  b: usize = 0,
  c: usize = 0,
  d: usize = 0,
): void {
  const loop = changetype<Loop>(0);
  if (isDefined(s.trace)) s.trace<Loop>(a, b, c, d);
  else if (ASC_FEATURE_SIMD && usesVectors<S>()) {
    if (s.narrow) loop.run<f32, v128, S>(s, a, b, c, d);
    else loop.run<f64, v128, S>(s, a, b, c, d);
  } else if (s.narrow) loop.run<f32, f32, S>(s, a, b, c, d);
  else loop.run<f64, f64, S>(s, a, b, c, d);
}

/** Calls `Body.at<V, S>` with the offset of each pack in a float64 row of the frame. */
@inline
export function overLanes<Body, S extends System>(s: S, value: f64 = 0): void {
  const body = changetype<Body>(0);
  if (isDefined(s.traceRow)) s.traceRow<Body>(value);
  else if (ASC_FEATURE_SIMD && has<S>(Feature.Members)) {
    for (let i: usize = 0, end = <usize>(s.seatCount << 3); i < end; i += 16)
      body.at<v128, S>(s, i, value);
  } else body.at<f64, S>(s, 0, value);
}

/** Rows are mostly too short for memory.copy, which leaves compiled code, to pay. */
@unmanaged
class Copy {
  @inline run<T, V, S>(s: S, to: usize, from: usize, _c: usize, _d: usize): void {
    for (let i: usize = 0, end = extent<T, V, S>(s); i < end; i += stride<T, V>()) {
      write<V>(to + i, read<V>(from + i));
      if (!isVector<V>()) continue;
      i += 16;
      write<V>(to + i, read<V>(from + i));
    }
  }
}

export function copyBuffer<S extends System>(s: S, to: usize, from: usize): void {
  overStates<Copy, S>(s, to, from);
}

@inline
export function copyBuffers<S extends System>(s: S, to: Buffer, from: Buffer): void {
  copyBuffer(s, buffer(s, to), buffer(s, from));
}
