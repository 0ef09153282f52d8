// What the driver does with events: seat a member, cut a step at its crossing, and pass an instant.

import {
  Buffer,
  buffer,
  copyLane,
  epsilon,
  get,
  getRow,
  rounded,
  Row,
  set,
  setRow,
  slope,
} from "../run/block";
import { Note, note, noteStates } from "../run/log";
import { RUNNING, Status } from "../run/status";
import { Feature, has, seats, System, Task } from "../run/system";
import { fillControlPoints } from "../step/interpolant";
import { methodOf } from "../step/method";
import { evaluateSlope, setTime } from "../step/stages";
import { publishCrossing, recover, resume } from "./crossings";
import { findFirings } from "./fire";
import { clampStates, isBound, landOnThresholds, Progress, publishMode } from "./modes";
import { switchRule, triggerRule } from "./rules";
import { settleModes } from "./settle";
import {
  crossingOf,
  History,
  modeOf,
  Phase,
  Rebound,
  spareBytes,
  triggerCount,
  watchAt,
  watchCount,
  Watcher,
  watcherAt,
  WatchRow,
} from "./watch";

/** Gives a lane a member's events. At the start of a call, the host may have changed the member. */
export function seatHistory<S extends System>(
  s: S,
  lane: i32,
  history: History,
  t: f64,
  isStart: bool,
): void {
  const watcher = watcherAt(s, lane);
  watcher.history = history;
  watcher.firings = changetype<usize>(watcherAt(s, s.seatCount)) + <usize>lane * spareBytes(s);
  watcher.earlier = watcher.firings + (s.shape.events << 2);
  watcher.phase = Phase.Idle;
  watcher.slides = false;
  if (!history.armed) history.lastScheduled = Infinity;
  if (isStart) history.repeats = 0;
  for (let i = 0; i < triggerCount(s); i++) {
    const crossing = crossingOf(history, i);
    // The host may have turned the member or time round, and then a second firing is no chatter.
    const bounced = crossing.rebound == Rebound.Yes;
    if (isStart && bounced) crossing.rebound = Rebound.No;
    if (isStart && (bounced || (crossing.lastFired - t) * s.settings.direction > 0))
      crossing.lastFired = Infinity;
    publishCrossing(s, crossing, watchAt(s, i, lane));
  }
  for (let i = triggerCount(s); has<S>(Feature.Switches) && i < watchCount(s); i++) {
    const mode = modeOf(s, history, i),
      rule = switchRule(s, i);
    if (!history.armed) {
      mode.sliding = 0;
      mode.level = f64(isBound(rule));
      mode.progress = <i8>Progress.Unset;
    }
    if (mode.sliding > 0 && !isBound(rule)) watcher.slides = true;
    publishMode(s, rule, mode, watchAt(s, i, lane));
  }
}

/** Checks a new member's bounds, which Task.Setup has computed, and brings it within them. */
export function enterBounds<S extends System>(s: S, lane: i32, t: f64): Status {
  for (let i = triggerCount(s); has<S>(Feature.Switches) && i < watchCount(s); i++) {
    const rule = switchRule(s, i),
      bound = watchAt(s, i, lane).get(s, WatchRow.Threshold);
    if (!isBound(rule)) continue;
    const least =
      rule.minimum < 0 ? -Infinity : watchAt(s, rule.minimum, lane).get(s, WatchRow.Threshold);
    if (bound >= least) continue;
    note(s, lane, Note.InvalidBound, t, i);
    return Status.InvalidParameter;
  }
  const passed = clampStates(s, lane);
  if (passed >= 0)
    noteStates(s, note(s, lane, Note.Clamped, t, passed), buffer(s, Buffer.State), lane);
  return RUNNING;
}

/** The time of a lane's located crossing. */
@inline
export function crossingTime<S extends System>(s: S, lane: i32): f64 {
  const theta = watcherAt(s, lane).high,
    start = getRow(s, Row.Start, lane),
    end = getRow(s, Row.End, lane);
  const t = start + theta * getRow(s, Row.Step, lane);
  return theta == 1 || (end - t) * s.settings.direction < 0 ? end : t;
}

/** Makes each located lane's step end on its crossing: Buffer.Next gets the states there. */
export function cutSteps<S extends System>(s: S): void {
  for (let lane = 0; lane < seats(s); lane++) {
    const watcher = watcherAt(s, lane);
    if (watcher.phase != Phase.Located) continue;
    // At a large t, the time that a function of t crosses at is coarser than θ.
    if (watcher.aimsAtTime && watcher.high < 1)
      setRow(
        s,
        Row.To,
        lane,
        (crossingTime(s, lane) - getRow(s, Row.Start, lane)) / getRow(s, Row.Step, lane),
      );
    else setRow(s, Row.To, lane, watcher.high);
  }
  if (s.shape.omitsPoints && methodOf(s).fused) fillControlPoints(s);
  s.evaluate(Task.Interpolate, s.controlPoints, buffer(s, Buffer.Trial));
  for (let lane = 0; lane < seats(s); lane++) {
    const watcher = watcherAt(s, lane);
    if (watcher.phase != Phase.Located || watcher.high == 1) continue;
    copyLane(s, buffer(s, Buffer.Next), buffer(s, Buffer.Trial), lane);
    if (s.narrow) carryOverCut(s, lane);
  }
}

/** Keeps the float32 sum compensated. Buffer.Increment has the interpolant's change up to the cut. */
function carryOverCut<S extends System>(s: S, lane: i32): void {
  // The last control point is a difference of rounded states, and this is its weight.
  let weight: f64 = 1;
  for (let m = 0; m < methodOf(s).degree; m++) weight *= getRow(s, Row.To, lane);
  for (let i = 0; i < s.states; i++) {
    const carry = get(s, buffer(s, Buffer.Carry), i, lane);
    const exact =
      get(s, buffer(s, Buffer.State), i, lane) +
      get(s, buffer(s, Buffer.Increment), i, lane) +
      (carry + weight * (get(s, buffer(s, Buffer.NextCarry), i, lane) - carry));
    let next = get(s, buffer(s, Buffer.Next), i, lane);
    // The search vouches for this value, so it stays until the carry is worth having.
    if (abs(exact - next) > 4 * epsilon(s) * abs(next)) next = rounded(s, exact);
    set(s, buffer(s, Buffer.Next), i, lane, next);
    set(s, buffer(s, Buffer.NextCarry), i, lane, exact - next);
  }
}

/** Marks a lane as being at an instant: its located crossing, or a start or a stop. */
export function enterInstant<S extends System>(s: S, lane: i32, t: f64): void {
  const watcher = watcherAt(s, lane);
  const rounding = max(watcher.resolution * abs(getRow(s, Row.Step, lane)), f64.EPSILON * abs(t));
  watcher.blur = watcher.phase == Phase.Located ? 32 * rounding : 0;
  watcher.phase = Phase.Instant;
  watcher.status = RUNNING;
  watcher.changed = false;
  watcher.unsettled = true;
}

@inline
export function isAtInstant<S extends System>(s: S, lane: i32): bool {
  return watcherAt(s, lane).phase == Phase.Instant;
}

/** Decides which events fire, for `fireEvents`. */
export function detectEvents<S extends System>(s: S): void {
  const state = buffer(s, Buffer.State);
  setTime(s, 0);
  s.evaluate(Task.Watch, state, 0);
  if (has<S>(Feature.Switches) && s.shape.switches) {
    for (let lane = 0; lane < seats(s); lane++) {
      if (!isAtInstant(s, lane)) continue;
      if (watcherAt(s, lane).blur) landOnThresholds(s, watcherAt(s, lane).history, lane);
      clampStates(s, lane);
    }
    if (triggerCount(s)) s.evaluate(Task.Watch, state, 0);
  }
  for (let lane = 0; lane < seats(s); lane++)
    if (isAtInstant(s, lane)) findFirings(s, watcherAt(s, lane), lane);
}

export function chooseSlopeTask<S extends System>(s: S): void {
  s.slopeTask = Task.Slope;
  for (let lane = 0; has<S>(Feature.Sliding) && s.shape.switches && lane < seats(s); lane++)
    if (watcherAt(s, lane).slides) s.slopeTask = Task.SlidingSlope;
}

/** Takes sides after the events, with the modes settled. */
@inline
function recoverTriggers<S extends System>(s: S, watcher: Watcher, lane: i32, t: f64): void {
  for (let i = 0; i < triggerCount(s); i++) {
    const crossing = crossingOf(watcher.history, i),
      watch = watchAt(s, i, lane);
    if (!crossing.firing) {
      if (!watcher.blur) resume(s, crossing, watch);
    } else if (
      !recover(s, crossing, watch, triggerRule(s, i), t, watcher.status == Status.Event) &&
      watcher.status <= Status.Event
    ) {
      note(s, lane, Note.ChatteringEvent, t, triggerRule(s, i).event);
      watcher.status = Status.EventChatter;
    }
  }
}

/** Fails a member that gets nowhere in time. */
@inline
function checkProgress<S extends System>(
  s: S,
  watcher: Watcher,
  lane: i32,
  t: f64,
  changed: i32,
): void {
  const history = watcher.history;
  history.repeats = abs(t - history.lastInstant) <= watcher.blur ? history.repeats + 1 : 0;
  history.lastInstant = t;
  if (history.repeats < 64 + 8 * watchCount(s) || watcher.status != RUNNING) return;
  if (changed >= 0) note(s, lane, Note.ChatteringSwitch, t, changed);
  watcher.status = Status.EventChatter;
}

/** Settles modes and sides after the events. It leaves slope 0 of every lane evaluated. */
export function settleInstants<S extends System>(s: S): void {
  const state = buffer(s, Buffer.State);
  setTime(s, 0);
  for (let unsettled = true; unsettled;) {
    chooseSlopeTask(s);
    evaluateSlope(s, state, slope(s, 0));
    s.evaluate(Task.Observe, state, slope(s, 0));
    unsettled = false;
    for (let lane = 0; lane < seats(s); lane++) {
      const watcher = watcherAt(s, lane);
      if (watcher.phase != Phase.Instant || !watcher.unsettled) continue;
      s.work += s.shape.work + s.shape.watchWork;
      const t = getRow(s, Row.Start, lane);
      const changed =
        has<S>(Feature.Switches) && s.shape.switches ? settleModes(s, watcher, lane) : -1;
      checkProgress(s, watcher, lane, t, changed);
      if (
        changed >= 0 &&
        watcher.status <= Status.Event &&
        watcher.history.repeats < 128 + 8 * watchCount(s)
      ) {
        unsettled = true;
        continue;
      }
      watcher.unsettled = false;
      if (watcher.status == Status.MaxWork) continue;
      watcher.history.armed = true;
      recoverTriggers(s, watcher, lane, t);
    }
  }
}
