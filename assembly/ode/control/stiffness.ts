// Which of an explicit and a stiff method is the cheaper one for a member, judged now and then.

import { at } from "../../memory/list";
import { Buffer, buffer, get, getRow, Row, set, slope } from "../run/block";
import { System } from "../run/system";
import { multiplyJacobian } from "../step/jacobian";
import { Method, methodOf } from "../step/method";
import { triangleRow } from "../step/tableau";
import { toleranceOf } from "./norm";

/** No `costRatio` is lower, whatever the Jacobian's pattern. */
@inline
export const LEAST_COST_RATIO: f64 = 4;

/** How many explicit steps one stiff step costs. Fusing is left out, so that back ends agree. */
@inline
export function costRatio(explicit: Method, stiff: Method): f64 {
  return 3 + stiff.work / explicit.work;
}

/**
 * Whether stability, not accuracy, limited the lane's explicit try. Its last two slopes are both at
 * the step's end, so they estimate h·|λ| (Hairer and Wanner, section IV.2).
 */
export function isLimitedByStability<S extends System>(s: S, lane: i32): bool {
  const method = methodOf(s),
    last = method.slopesPerTry - 2,
    coefficients = triangleRow(method.rows, last) + 8,
    weights = method.isFirstSameAsLast ? method.weights : triangleRow(method.rows, last + 1) + 8,
    reach = 8 * s.settings.rtol * abs(getRow(s, Row.Step, lane));
  let slopeGap: f64 = 0,
    stateGap: f64 = 0,
    bend: f64 = 0,
    speed: f64 = 0;
  for (let i = 0; i < s.states; i++) {
    const first = get(s, slope(s, 0), i, lane),
      end = get(s, slope(s, last + 1), i, lane);
    // A state that is passing through zero must not outweigh the others.
    const weight = 1 / (toleranceOf(s, i, lane) + reach * abs(first));
    if (weight > 1e150) continue;
    let gap: f64 = 0;
    for (let j = 0; j <= last; j++)
      gap += (at(weights, j) - (j < last ? at(coefficients, j) : 0)) * get(s, slope(s, j), i, lane);
    stateGap += weight * abs(gap);
    slopeGap += weight * abs(end - get(s, slope(s, last), i, lane));
    bend += weight * abs(end - first);
    speed += weight * abs(first);
  }
  const z = slopeGap / stateGap;
  // At tight tolerances a fast mode limits the step inside the region of stability, while the
  // solution itself hardly bends.
  return z > 2.2 || (z > 0.5 && bend < 0.05 * z * speed);
}

/** The size of the fastest eigenvalue of the lane's Jacobian, by a few steps of power iteration. */
export function fastestRate<S extends System>(s: S, lane: i32): f64 {
  const n = s.states,
    from = buffer(s, Buffer.Trial),
    to = buffer(s, Buffer.Increment),
    h = abs(getRow(s, Row.Step, lane));
  // These signs never fall into a period, so the start is rough along any axis of a grid.
  for (let i = 0; i < n; i++)
    set(s, from, i, lane, toleranceOf(s, i, lane) * (popcnt(i) & 1 ? -0.7 : 1));
  // The last two gains, since a complex pair makes them alternate.
  let gain: f64 = 0,
    lastGain: f64 = 0;
  for (let turn = 0; turn < 4; turn++) {
    lastGain = gain;
    gain = 0;
    multiplyJacobian(s, to, h, from, lane);
    for (let i = 0; i < n; i++)
      gain = max(gain, abs(get(s, to, i, lane)) / toleranceOf(s, i, lane));
    if (!(gain > 0)) return 0;
    for (let i = 0; i < n; i++) set(s, from, i, lane, get(s, to, i, lane) / gain);
  }
  return sqrt(gain * lastGain) / h;
}
