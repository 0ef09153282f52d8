// Absolute tolerances that follow the size of each state, so that accuracy does not depend on units.
//
// A state at zero has no size yet. It gets a provisional floor, as if its size were 1, and the call
// is solved again with a lower one if it stayed far smaller. A state that is only the noise of
// others gets a floor at that noise.

import { at, recordAt } from "../../memory/list";
import { Alarm, Buffer, buffer, epsilon, get, getRow, Row, row, set, slope } from "../run/block";
import { DEFAULT_ATOL, DEFAULT_ATOL_32, DEFAULT_RTOL, DEFAULT_RTOL_32 } from "../run/settings";
import { Trait } from "../run/shape";
import {
  compensates,
  Feature,
  has,
  keepsScales,
  surveys,
  isTiny,
  System,
  Task,
} from "../run/system";
import { ownRate } from "../step/jacobian";
import { methodOf } from "../step/method";
import { locateStage } from "../step/stages";
import { toleranceOf } from "./norm";

/** What a member keeps of one state, if its tolerance follows its size or it is float32. */
@unmanaged
export class Scale {
  /** The state between calls, which shows whether the host has changed it, and its peak then. */
  start: f64;
  startPeak: f64;
  peak: f64;
  carry: f64;
  /** The provisional floor of this call, and the floor of noise. */
  floor: f64;
  noise: f64;
}

/** More states than this without a size are a front in a grid, whose cells share one unit. */
@inline
const FEW_STATES = 8;

/** A state that stays at 0 must not make its error 0/0. */
@inline
export function leastFloor<S extends System>(s: S): f64 {
  return s.narrow ? <f64>f32.MIN_NORMAL_VALUE : f64.MIN_NORMAL_VALUE;
}

/** How far a floor may lie above the peak's tolerance before it limits accuracy. */
@inline
function headroom<S extends System>(s: S): f64 {
  return s.narrow ? DEFAULT_RTOL_32 / DEFAULT_ATOL_32 : DEFAULT_RTOL / DEFAULT_ATOL;
}

/** The absolute tolerance of a state whose peak is 1. It tightens along with `rtol`. */
export function peakTolerance<S extends System>(s: S): f64 {
  const usual = s.narrow ? DEFAULT_ATOL_32 : DEFAULT_ATOL,
    rtol = s.settings.rtol;
  return rtol ? min(usual, rtol / headroom(s)) : usual;
}

@inline
function peakOf<S extends System>(s: S, i: i32, lane: i32): f64 {
  return max(
    get(s, buffer(s, Buffer.Peak), i, lane),
    abs(get(s, buffer(s, Buffer.State), i, lane)),
  );
}

function setFloor<S extends System>(s: S, scale: Scale, i: i32, lane: i32): void {
  set(s, buffer(s, Buffer.Floor), i, lane, max(max(scale.floor, scale.noise), leastFloor(s)));
}

/** How far a state that may regrow is followed down. Further would cost steps, and end in subnormal numbers. */
@inline
function troughFloor<S extends System>(s: S): f64 {
  return s.narrow ? 1e-32 : 1e-100;
}

@inline
function regrows<S extends System>(s: S, i: i32): bool {
  const traits = s.shape.traits;
  return traits != 0 && s.settings.rtol != 0 && load<u8>(traits + i) == Trait.Regrows;
}

/** Fills a lane's tolerances and carries. `scales` is 0 if the run keeps none. */
export function loadScales<S extends System>(s: S, scales: usize, lane: i32): void {
  const settings = s.settings;
  for (let i = 0; i < s.states; i++) {
    const scale = recordAt<Scale>(scales, i);
    if (compensates(s)) set(s, buffer(s, Buffer.Carry), i, lane, scale.carry);
    if (!has<S>(Feature.Tolerance | Feature.Switches)) continue;
    let atol = !isTiny<S>() && settings.tolerances ? at(settings.tolerances, i) : settings.atol;
    if (has<S>(Feature.Regrowth) && atol < 0 && regrows(s, i)) atol = troughFloor(s);
    const size = abs(get(s, buffer(s, Buffer.State), i, lane));
    if (keepsScales<S>())
      set(
        s,
        buffer(s, Buffer.Peak),
        i,
        lane,
        atol < 0 ? (scales ? max(scale.peak, size) : size) : NaN,
      );
    if (atol < 0 && scales) setFloor(s, scale, i, lane);
    else set(s, buffer(s, Buffer.Floor), i, lane, max(atol, leastFloor(s)));
  }
}

export function storeScales<S extends System>(s: S, scales: usize, lane: i32): void {
  for (let i = 0; i < s.states; i++) {
    const scale = recordAt<Scale>(scales, i);
    if (s.narrow) scale.carry = get(s, buffer(s, Buffer.Carry), i, lane);
    if (has<S>(Feature.Tolerance) && peakOf(s, i, lane) >= 0) scale.peak = peakOf(s, i, lane);
  }
}

/** What is only rounding beside the largest state, or 0 if `count` or fewer states are below it. */
function roundingLevel<S extends System>(s: S, lane: i32, count: i32): f64 {
  let largest: f64 = 0;
  for (let i = 0; i < s.states; i++) if (peakOf(s, i, lane) > largest) largest = peakOf(s, i, lane);
  const level = epsilon(s) * (largest ? largest : 1);
  for (let i = 0; i < s.states; i++) count -= i32(peakOf(s, i, lane) <= level);
  return count < 0 ? level : 0;
}

/**
 * Gives provisional floors to the states without a size that slope 0 will not give one within
 * `duration`; if that is 0, to all that are small. Returns whether any floor rose.
 */
export function grantFloors<S extends System>(s: S, scales: usize, lane: i32, duration: f64): bool {
  const front = duration && s.states > FEW_STATES ? roundingLevel(s, lane, FEW_STATES) : 0;
  let granted = false;
  for (let i = 0; i < s.states; i++) {
    const scale = recordAt<Scale>(scales, i);
    const reach = abs(get(s, slope(s, 0), i, lane)) * duration;
    if (!(peakOf(s, i, lane) <= (duration ? front : 1) && reach * headroom(s) < 1)) continue;
    if (scale.floor) continue;
    scale.floor = min(front ? front : Infinity, peakTolerance(s));
    setFloor(s, scale, i, lane);
    granted = true;
  }
  return granted;
}

@inline
function isTransparent<S extends System>(s: S): i32 {
  return isTiny<S>() ? 1 : has<S>(Feature.Members) ? s.shape.transparent : 0;
}

/** Buffer.Increment ← the noise that a step of size h adds to each state, judged at one stage. */
function measureNoise<S extends System>(s: S, lane: i32, h: f64, stage: i32): void {
  const out = buffer(s, Buffer.Increment),
    transparent = isTransparent(s);
  if (transparent) s.evaluate(Task.Noise, locateStage(s, stage), out);
  const level = transparent ? 0 : 4 * roundingLevel(s, lane, -1);
  for (let i = 0; i < s.states; i++) {
    let noise = transparent ? h * get(s, out, i, lane) : level;
    // A stiff state forgets its noise.
    if (has<S>(Feature.Rosenbrock) && transparent && methodOf(s).implicit)
      noise /= 1 + h * abs(ownRate(s, i, lane));
    set(s, out, i, lane, isFinite(noise) ? noise : 0);
  }
}

/** State i's error in the lane's try, per unit of time. */
function errorRate<S extends System>(s: S, i: i32, lane: i32): f64 {
  const method = methodOf(s);
  let error: f64 = 0;
  for (let j = 0; j < min(method.slopesPerTry, method.stages + 1); j++)
    error += at(method.errorWeights, j) * get(s, slope(s, j), i, lane);
  return abs(error);
}

function greatestSlope<S extends System>(s: S, i: i32, lane: i32): f64 {
  const method = methodOf(s);
  let greatest: f64 = 0;
  for (let j = 0; j < min(method.slopesPerTry, method.stages + 1); j++)
    greatest = max(greatest, abs(get(s, slope(s, j), i, lane)));
  return greatest;
}

/** The state with the largest share in the error of the lane's try, or −1 − that if it is resolved. */
export function findWorstState<S extends System>(s: S, lane: i32): i32 {
  let worst = -1,
    worstShare: f64 = 0;
  for (let i = 0; i < s.states; i++) {
    const error = errorRate(s, i, lane);
    const share = error / toleranceOf(s, i, lane);
    if (!(share > worstShare)) continue;
    worstShare = share;
    worst = error > 1e-4 * greatestSlope(s, i, lane) ? i : -1 - i;
  }
  return worst;
}

/** If the try's error may be noise, sets the floors of states that are little else. */
export function allowForNoise<S extends System>(s: S, scales: usize, lane: i32): void {
  if (surveys(s) && getRow(s, Row.Alarm, lane) == Alarm.Feature) return;
  if (findWorstState(s, lane) < 0) return;
  const h = abs(getRow(s, Row.Step, lane));
  const judgesSlopes = isTransparent(s) && !methodOf(s).implicit;
  // Steps often start at a switch, where a term such as a root may be arbitrarily sensitive.
  measureNoise(s, lane, h, judgesSlopes ? methodOf(s).stages / 3 : 0);
  const material = get(s, row(s, Row.PeakTolerance), 0, lane) * headroom(s);
  for (let i = 0; i < s.states; i++) {
    const noise = get(s, buffer(s, Buffer.Increment), i, lane),
      peak = peakOf(s, i, lane);
    if (peak != peak) continue;
    const scale = recordAt<Scale>(scales, i),
      floor = noise > material * peak ? noise : 0;
    // A try with a real error was too long, and a state with a real slope is more than noise.
    const isReal =
      h * errorRate(s, i, lane) > 4 * noise ||
      (judgesSlopes && h * greatestSlope(s, i, lane) > 32 * noise);
    scale.noise = isReal ? min(scale.noise, floor) : floor;
    setFloor(s, scale, i, lane);
  }
}

/** Lowers the provisional floors that proved too high for steps of size h. True if any did. */
export function lowerFloors<S extends System>(s: S, scales: usize, lane: i32, h: f64): bool {
  let lowered = false,
    measured = false;
  let front: f64 = 0;
  for (let i = 0; i < s.states; i++) {
    const scale = recordAt<Scale>(scales, i);
    let wanted = peakTolerance(s) * peakOf(s, i, lane);
    if (!(wanted > 0 && scale.floor > headroom(s) * wanted)) continue;
    if (!measured) {
      measured = true;
      front = roundingLevel(s, lane, FEW_STATES);
      measureNoise(s, lane, h, 0);
    }
    wanted = max(wanted, max(front, get(s, buffer(s, Buffer.Increment), i, lane)));
    if (scale.floor <= headroom(s) * wanted) continue;
    scale.floor = wanted;
    lowered = true;
  }
  return lowered;
}
