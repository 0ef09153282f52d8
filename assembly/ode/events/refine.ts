// Narrows a bracket to the first point at which an aimed-at function has crossed, by the secant
// method with bisection as its safeguard.

import { getRow, Row, setRow } from "../run/block";
import { System } from "../run/system";
import { AT_ZERO, Phase, Watcher } from "./watch";

/** Row.Clearance is `before` at the watcher's `low`, and `after` at its `high`. */
export function beginRefining<S extends System>(
  s: S,
  watcher: Watcher,
  lane: i32,
  before: f64,
  after: f64,
): void {
  watcher.phase = Phase.Refining;
  watcher.turns = 0;
  watcher.nudge = 8 * watcher.resolution;
  watcher.lastTheta = watcher.low;
  watcher.lastClearance = before;
  watcher.theta = watcher.high;
  watcher.clearance = after;
  // A zero at the end may be that of a long plateau, so look just before it.
  if (after < -AT_ZERO) chooseProbe(s, watcher, lane, secant(watcher));
  else chooseProbe(s, watcher, lane, watcher.high - 1e-7 * (watcher.high - watcher.low));
}

@inline
function secant(watcher: Watcher): f64 {
  const slope = (watcher.clearance - watcher.lastClearance) / (watcher.theta - watcher.lastTheta);
  return watcher.theta - watcher.clearance / slope;
}

@inline
function toleranceOf<S extends System>(s: S, watcher: Watcher): f64 {
  return s.narrow && !watcher.aimsAtTime
    ? max(watcher.resolution, <f64>f32.EPSILON * watcher.high)
    : watcher.resolution;
}

@inline
function chooseProbe<S extends System>(s: S, watcher: Watcher, lane: i32, guess: f64): void {
  const low = watcher.low,
    high = watcher.high,
    tolerance = toleranceOf(s, watcher);
  if (high - low <= 2 * tolerance) watcher.phase = Phase.Located;
  // The bias puts a converged guess on the far side, where the search can end.
  let theta = guess + tolerance;
  if (theta >= high && guess <= high) theta = high - tolerance;
  if (!(theta > low && theta < high) || (watcher.turns > 10 && watcher.turns & 1))
    theta = (low + high) / 2;
  watcher.lastTheta = watcher.theta;
  watcher.lastClearance = watcher.clearance;
  setRow(s, Row.To, lane, (watcher.theta = theta));
}

/** Takes in a probe, and chooses the next unless the lane's crossing is located. */
@inline
export function refine<S extends System>(s: S, watcher: Watcher, lane: i32): void {
  const clearance = (watcher.clearance = getRow(s, Row.Clearance, lane)),
    theta = watcher.theta,
    isZero = abs(clearance) <= AT_ZERO,
    wasZero = abs(watcher.lastClearance) <= AT_ZERO;
  let guess = secant(watcher);
  if (clearance < 0) {
    watcher.high = theta;
    const isNear = abs(theta - watcher.lastTheta) < 1e-4 * theta;
    const converged = isZero
      ? !wasZero || watcher.lastClearance >= 0
      : theta - watcher.low <= watcher.nudge ||
        (isNear && abs(theta - guess) <= 4 * toleranceOf(s, watcher));
    if (converged) watcher.phase = Phase.Located;
    if (isZero) guess = NaN;
  } else {
    watcher.low = theta;
    if (isZero && watcher.nudge < 1e-6) {
      // Rounding has made a plateau of the function, and there is nothing finer to find.
      watcher.nudge = max(8 * watcher.nudge, 2 * toleranceOf(s, watcher));
      guess = theta + watcher.nudge / 4;
      if (guess >= watcher.high) watcher.phase = Phase.Located;
    } else if (!watcher.turns && wasZero) watcher.phase = Phase.Located;
  }
  watcher.turns++;
  chooseProbe(s, watcher, lane, guess);
}
