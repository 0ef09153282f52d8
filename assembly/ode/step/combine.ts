// Weighted sums of slopes, which are most of a step.

import { at } from "../../memory/list";
import { add, multiply, splat, subtract } from "../../simd/pack";
import { Buffer, buffer, PASS, Row, row, slope } from "../run/block";
import { extent, overStates, read, stride, write } from "../run/packs";
import { compensates, Feature, has, keepsScales, System } from "../run/system";
import { MAX_STAGES } from "./tableau";

/** A term is a pack, its factor, and 16 bytes on the address of its slope. */
@inline
const TERM_BYTES: usize = 32;
@lazy
const TERMS = memory.data((MAX_STAGES + 1) * <i32>TERM_BYTES, 16);

/** Whether lanes share their step, so that each product h·weight can be formed once. */
@unmanaged
class SharedStep {
  @inline get isShared(): bool {
    return true;
  }
}

@unmanaged
class OwnSteps {
  @inline get isShared(): bool {
    return false;
  }
}

@inline
function product<T, V, Steps>(h: V, factor: V, k: usize): V {
  const scaled = changetype<Steps>(0).isShared ? factor : multiply<T, V>(h, factor);
  return multiply<T, V>(scaled, read<V>(k));
}

@unmanaged
class Combine<Steps> {
  @inline run<T, V, S>(s: S, out: usize, base: usize, weights: usize, count: usize): void {
    const isShared = changetype<Steps>(0).isShared;
    const steps = row(s, Row.RoundedStep);
    let h0: V;
    if (isVector<V>()) h0 = v128.load_splat<T>(steps);
    else h0 = read<V>(steps);
    let h1 = h0,
      h2 = h0,
      h3 = h0;
    let end = TERMS;
    for (let j = 0; j < <i32>count; j++) {
      // A sum of nothing gets one term of zero.
      if (at(weights, j) == 0 && (end != TERMS || j + 1 < <i32>count)) continue;
      const weight = splat<T, V>(<T>at(weights, j));
      store<V>(end, isShared ? multiply<T, V>(h0, weight) : weight);
      store<usize>(end, slope(s, j), 16);
      end += TERM_BYTES;
    }

    // Vectors go four at a time, since the loop would otherwise dominate.
    const first = load<V>(TERMS),
      firstSlope = load<usize>(TERMS, 16),
      bytes = extent<T, V, S>(s),
      rowMask = s.rowBytes - 1;
    for (let i: usize = 0; i < bytes; i += isVector<V>() ? PASS : sizeof<T>()) {
      if (!isShared) {
        const h = steps + (i & rowMask);
        h0 = load<V>(h);
        h1 = load<V>(h, 16);
        h2 = load<V>(h, 32);
        h3 = load<V>(h, 48);
      }
      let k = firstSlope + i;
      let sum0 = product<T, V, Steps>(h0, first, k);
      let sum1 = isVector<V>() ? product<T, V, Steps>(h1, first, k + 16) : sum0,
        sum2 = isVector<V>() ? product<T, V, Steps>(h2, first, k + 32) : sum0,
        sum3 = isVector<V>() ? product<T, V, Steps>(h3, first, k + 48) : sum0;
      for (let term = TERMS + TERM_BYTES; term != end; term += TERM_BYTES) {
        const factor = load<V>(term);
        k = load<usize>(term, 16) + i;
        sum0 = add<T, V>(sum0, product<T, V, Steps>(h0, factor, k));
        if (!isVector<V>()) continue;
        sum1 = add<T, V>(sum1, product<T, V, Steps>(h1, factor, k + 16));
        sum2 = add<T, V>(sum2, product<T, V, Steps>(h2, factor, k + 32));
        sum3 = add<T, V>(sum3, product<T, V, Steps>(h3, factor, k + 48));
      }
      if (base) sum0 = add<T, V>(read<V>(base + i), sum0);
      write<V>(out + i, sum0);
      if (!isVector<V>()) continue;
      if (base) {
        sum1 = add<T, V>(load<V>(base + i, 16), sum1);
        sum2 = add<T, V>(load<V>(base + i, 32), sum2);
        sum3 = add<T, V>(load<V>(base + i, 48), sum3);
      }
      store<V>(out + i, sum1, 16);
      store<V>(out + i, sum2, 32);
      store<V>(out + i, sum3, 48);
    }
  }
}

/** out ← base + Σ (h·weightⱼ)·slopeⱼ over the first `count` slopes. A `base` of 0 is left out. */
export function combine<S extends System>(
  s: S,
  out: usize,
  base: usize,
  weights: usize,
  count: i32,
): void {
  if (ASC_FEATURE_SIMD && has<S>(Feature.Members)) {
    if (!s.sharesStep) return overStates<Combine<OwnSteps>, S>(s, out, base, weights, count);
  }
  overStates<Combine<SharedStep>, S>(s, out, base, weights, count);
}

/** In float32 this is Kahan's sum, without which small increments on a large state are lost. */
@unmanaged
class AddIncrement {
  @inline run<T, V, S>(s: S, _a: usize, _b: usize, _c: usize, _d: usize): void {
    const bytes = s.bufferBytes,
      carries = isReference<V>() ? s.narrow : keepsScales<S>() && sizeof<T>() == 4;
    for (let i = s.buffers, end = i + extent<T, V, S>(s); i < end; i += stride<T, V>()) {
      const state = read<V>(i + bytes * Buffer.State);
      let increment = read<V>(i + bytes * Buffer.Increment);
      if (carries) increment = add<T, V>(increment, read<V>(i + bytes * Buffer.Carry));
      const next = add<T, V>(state, increment);
      write<V>(i + bytes * Buffer.Next, next);
      if (carries)
        write<V>(
          i + bytes * Buffer.NextCarry,
          subtract<T, V>(increment, subtract<T, V>(next, state)),
        );
    }
  }
}

/** Buffer.Next ← Buffer.State + Buffer.Increment. */
export function addIncrement<S extends System>(s: S): void {
  overStates<AddIncrement, S>(s);
}

/** Buffer.Next ← Buffer.State + Σ (h·weightⱼ)·slopeⱼ. */
@inline
export function advanceState<S extends System>(s: S, weights: usize, count: i32): void {
  if (compensates(s)) {
    combine(s, buffer(s, Buffer.Increment), 0, weights, count);
    addIncrement(s);
  } else combine(s, buffer(s, Buffer.Next), buffer(s, Buffer.State), weights, count);
}
