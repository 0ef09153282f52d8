// Dense output in Bernstein form: u(t + θh) = u + Σ Bₘ(θ) Dₘ, where the control point Dₘ is a
// weighted sum of slopes. The curve stays within its control points, which is what encloses a step.

import { at, put } from "../../memory/list";
import { subtract } from "../../simd/pack";
import { Buffer, buffer } from "../run/block";
import { extent, overStates, read, stride, write } from "../run/packs";
import { System, take } from "../run/system";
import { combine } from "./combine";
import { controlWeight } from "./kinds";
import { Method, methodOf } from "./method";
import { evaluateStage } from "./stages";

@inline
const MAX_DEGREE = 8;
@lazy
const BASIS = memory.data(8 * MAX_DEGREE, 8);

@inline
export function layOutInterpolant(s: System, method: Method): void {
  method.controlWeights = take(s, (method.degree * (method.slopes + 1)) << 3);
  method.sampleWeights = take(s, method.slopes << 3);
  method.sampleTheta = 0;
}

/** The weights of control point m, from 1. They are worked out on first use. */
@inline
function controlWeights<S extends System>(s: S, m: i32): usize {
  const method = methodOf(s),
    slopes = method.slopes,
    table = method.controlWeights;
  // The curve leaves along its first slope, so that weight is never 0.
  if (at(table, 0) == 0) fillControlWeights(s);
  return table + (((m - 1) * slopes) << 3);
}

/** After the weights come the ratios of successive binomial coefficients. */
function fillControlWeights<S extends System>(s: S): void {
  const method = methodOf(s),
    degree = method.degree,
    slopes = method.slopes;
  for (let m = 0; m < degree; m++) {
    for (let i = 0; i < slopes; i++)
      put(method.controlWeights, m * slopes + i, controlWeight(s, m + 1, i));
    put(method.controlWeights, degree * slopes + m, <f64>(degree - m) / <f64>(m + 1));
  }
}

/** Evaluates the first `count` slopes, as far as the block's try has not. */
export function completeSlopes<S extends System>(s: S, count: i32): void {
  const method = methodOf(s);
  for (; method.knownSlopes < count; method.knownSlopes++) evaluateStage(s, method.knownSlopes);
}

@unmanaged
class Change {
  @inline run<T, V, S>(s: S, out: usize, _b: usize, _c: usize, _d: usize): void {
    for (let i: usize = 0, end = extent<T, V, S>(s); i < end; i += stride<T, V>()) {
      const next = read<V>(buffer(s, Buffer.Next) + i);
      write<V>(out + i, subtract<T, V>(next, read<V>(buffer(s, Buffer.State) + i)));
    }
  }
}

/** Fills the buffers of D₁ to D_degree. All slopes must be known. */
export function fillControlPoints<S extends System>(s: S): void {
  const method = methodOf(s);
  let out = s.controlPoints;
  for (let m = 1; m < method.degree; m++, out += s.bufferBytes)
    combine(s, out, 0, controlWeights(s, m), method.slopes);
  overStates<Change, S>(s, out);
}

/** The slopes' weights at θ > 0. Lanes on a fixed step all ask for the same ones in turn. */
export function weightsAt<S extends System>(s: S, theta: f64): usize {
  const method = methodOf(s),
    weights = method.sampleWeights,
    table = controlWeights(s, 1);
  if (theta == method.sampleTheta) return weights;
  method.sampleTheta = theta;
  const degree = method.degree,
    slopes = method.slopes;
  // The Bernstein polynomials, from their powers of θ and then of 1 − θ.
  let power: f64 = 1;
  for (let m = 0; m < degree; m++) put(BASIS, m, (power *= theta * at(table, degree * slopes + m)));
  power = 1;
  for (let m = degree - 1; m--;) put(BASIS, m, at(BASIS, m) * (power *= 1 - theta));
  for (let i = 0; i < slopes; i++) {
    let weight: f64 = 0;
    for (let m = 0; m < degree; m++) weight += at(BASIS, m) * at(table, m * slopes + i);
    put(weights, i, weight);
  }
  return weights;
}
