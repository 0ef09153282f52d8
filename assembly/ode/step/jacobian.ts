// The Jacobian at the start of the step: a buffer of ∂f/∂uⱼ for each state j, one of ∂f/∂t, and
// one that marks the states whose own derivative was not finite. Slope 0 must be f there.

import { Buffer, buffer, get, getRow, Row, set, setRow, slope } from "../run/block";
import { copyBuffers } from "../run/packs";
import { seats, keepsScales, System, Task } from "../run/system";
import { methodOf } from "./method";
import { evaluateSlope, setTime } from "./stages";

/** The dense Jacobian takes n² numbers and n³/3 products a step, for every lane. */
export const MAX_IMPLICIT_STATES = 512;

@inline
export function jacobianBytes<S extends System>(s: S): f64 {
  return <f64>(s.states + 2) * <f64>s.bufferBytes;
}

@inline
export function jacobianColumn<S extends System>(s: S, j: i32): usize {
  return methodOf(s).workspace + <usize>j * s.bufferBytes;
}

/** Whether ∂fᵢ/∂uᵢ is a secant in place of a derivative that does not exist. */
@inline
export function hasSecant<S extends System>(s: S, i: i32, lane: i32): bool {
  return get(s, jacobianColumn(s, s.states + 1), i, lane) != 0;
}

/** Moves state j of Buffer.Trial, or the time if j is past the last, by `reach` of the step. */
function perturb<S extends System>(s: S, j: i32, lane: i32, reach: f64): void {
  const h = getRow(s, Row.Step, lane),
    relative: f64 = s.narrow ? 3e-4 : 1.5e-8;
  if (j == s.states) {
    const t = getRow(s, Row.Start, lane);
    const delta = min(abs(h) * 0.5, max(abs(h) * reach * 64, abs(t) * f64.EPSILON * 4));
    return setRow(s, Row.Time, lane, t + copysign(delta, h));
  }
  const u = get(s, buffer(s, Buffer.State), j, lane),
    move = h * get(s, slope(s, 0), j, lane),
    peak = keepsScales<S>() ? get(s, buffer(s, Buffer.Peak), j, lane) : NaN;
  let delta = max(max(relative * abs(u), reach * abs(move)), s.narrow ? 1e-18 : 1e-100);
  delta = max(delta, 1e-3 * get(s, buffer(s, Buffer.Floor), j, lane));
  if (peak > 0) delta = max(delta, 1e-4 * relative * peak);
  set(s, buffer(s, Buffer.Trial), j, lane, u + (move < 0 && reach == 1 ? -delta : delta));
}

/** Column j by differences. To `mend` is to replace only what is not finite. */
function differenceColumn<S extends System>(s: S, j: i32, mend: bool): void {
  const column = jacobianColumn(s, j),
    trial = buffer(s, Buffer.Trial),
    moved = buffer(s, Buffer.Increment);
  copyBuffers(s, Buffer.Trial, Buffer.State);
  setTime(s, 0);
  // Where there is no derivative, as of sqrt at 0, the secant over the whole step stands for it.
  for (let lane = 0; lane < seats(s); lane++)
    perturb(s, j, lane, mend ? 1 : s.narrow ? 3e-4 : 1.5e-8);
  evaluateSlope(s, trial, moved);
  for (let lane = 0; lane < seats(s); lane++) {
    const delta =
      j == s.states
        ? getRow(s, Row.Time, lane) - getRow(s, Row.Start, lane)
        : get(s, trial, j, lane) - get(s, buffer(s, Buffer.State), j, lane);
    for (let i = 0; i < s.states; i++) {
      if (mend && isFinite(get(s, column, i, lane))) continue;
      const quotient = (get(s, moved, i, lane) - get(s, slope(s, 0), i, lane)) / delta;
      set(s, column, i, lane, isFinite(quotient) || !mend ? quotient : 0);
      if (mend && i == j) set(s, jacobianColumn(s, s.states + 1), i, lane, 1);
    }
  }
}

export function evaluateJacobian<S extends System>(s: S): void {
  const n = s.states;
  if (s.shape.transparent) s.evaluate(Task.Jacobian, buffer(s, Buffer.State), jacobianColumn(s, 0));
  for (let j = 0; j <= n; j++) {
    if (!s.shape.transparent) differenceColumn(s, j, false);
    let finite = true;
    for (let lane = 0; lane < seats(s); lane++) {
      if (j < n && hasSecant(s, j, lane)) set(s, jacobianColumn(s, n + 1), j, lane, 0);
      let sum: f64 = 0;
      for (let i = 0; i < n; i++) sum += 0 * get(s, jacobianColumn(s, j), i, lane);
      // An empty lane has no step.
      if (sum != 0 && getRow(s, Row.Step, lane) != 0) finite = false;
    }
    if (!finite) differenceColumn(s, j, true);
  }
}
