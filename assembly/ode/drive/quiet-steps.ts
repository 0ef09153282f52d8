// Many fixed steps at once. Between stops and samples no lane needs attention, and a state that is
// not finite stays so. So one check at the end stands for one after every step, and if it fails the
// steps are undone. The lanes are in lockstep, so what depends on time alone is computed once.

import { Buffer, buffer, findNonFinite, getRow, Row, row, set, setRow } from "../run/block";
import { copyBuffer } from "../run/packs";
import { seats, surveys, System, Task } from "../run/system";
import { methodOf } from "../step/method";
import { evaluateStage, reusesSlope } from "../step/stages";
import { isFused, takeGridStep } from "./attempt";
import { clockAt, Dial, gridTime, smallestStep } from "./clock";
import { laneAt, rosterOf } from "./lane";

/** Bounds the work that a failure wastes. */
@inline
export const LONGEST_RUN = 1024;

/** Steps to take one by one before trying again. */
@inline
const WAIT = 8;

/** How many steps a lane can take with nothing happening. */
@inline
function countQuietSteps<S extends System>(s: S, lane: i32): f64 {
  const clock = clockAt(s, lane),
    t = clock.get(Dial.Time),
    dt = clock.get(Dial.Proposal);
  if (t != gridTime<f64, S>(s, lane << 3, getRow(s, Row.Count, lane)) || laneAt(s, lane).offset)
    return 0;
  if (dt <= smallestStep(abs(t) + abs(laneAt(s, lane).stop))) return 0;
  const steps = floor(((clock.get(Dial.Halt) - t) * s.settings.direction) / dt - 0.5);
  return min(steps, clock.get(Dial.Deadline) - clock.get(Dial.Tries) - 1);
}

/** The lane that all others are in step with, or −1. */
@inline
function findLeader<S extends System>(s: S): i32 {
  let leader = -1;
  for (let lane = 0; lane < seats(s); lane++) {
    if (!laneAt(s, lane).member) continue;
    if (leader < 0) leader = lane;
    for (let which = Row.Anchor; which <= Row.GridStep; which++)
      if (getRow(s, which, lane) != getRow(s, which, leader)) return -1;
  }
  return leader;
}

/** Copies State, and Carry in float32, to the saved buffers or back. */
function exchange<S extends System>(s: S, saves: bool): void {
  for (let k = 0; k <= i32(s.narrow); k++) {
    const own = buffer(s, k ? Buffer.Carry : Buffer.State),
      saved = rosterOf(s).saved + <usize>k * s.bufferBytes;
    copyBuffer(s, saves ? saved : own, saves ? own : saved);
  }
}

/** Takes as many steps as every lane can spare. */
export function advanceQuietSteps<S extends System>(s: S): void {
  const roster = rosterOf(s);
  if (roster.carefulSteps-- > 0) return;
  const leader = findLeader(s),
    work = methodOf(s).work * roster.active;
  roster.carefulSteps = leader < 0 ? WAIT : 0;
  let steps = min(<f64>roster.longestRun, floor((roster.quota - s.work) / work));
  for (let lane = 0; leader >= 0 && lane < seats(s) && steps >= 2; lane++)
    if (laneAt(s, lane).member) steps = min(steps, countQuietSteps(s, lane));
  if (leader < 0 || steps < 2) return;

  const anchor = getRow(s, Row.Anchor, leader),
    count = getRow(s, Row.Count, leader),
    step = getRow(s, Row.GridStep, leader);
  for (let lane = 0; lane < seats(s); lane++) {
    setRow(s, Row.Anchor, lane, anchor);
    setRow(s, Row.Count, lane, count);
    setRow(s, Row.GridStep, lane, step);
    setRow(s, Row.Step, lane, step);
    set(s, row(s, Row.RoundedStep), 0, lane, step);
    if (surveys(s)) setRow(s, Row.WorstAlarm, lane, 0);
  }
  exchange(s, true);
  if (isFused(s)) s.evaluate(Task.Steps, <i32>steps, 0);
  else {
    s.sharesStep = true;
    for (let left = <i32>steps; left; left--) takeGridStep(s);
    s.sharesStep = seats(s) == 1;
  }

  let isQuiet = true;
  for (let lane = 0; lane < seats(s); lane++) {
    if (!laneAt(s, lane).member) continue;
    if (findNonFinite(s, buffer(s, Buffer.State), lane) >= 0) isQuiet = false;
    if (surveys(s) && getRow(s, Row.WorstAlarm, lane)) isQuiet = false;
  }
  roster.longestRun = isQuiet
    ? min(2 * roster.longestRun, LONGEST_RUN)
    : max((<i32>steps) >> 2, WAIT);
  if (!isQuiet) {
    roster.carefulSteps = steps <= WAIT ? WAIT : 0;
    steps = 0;
    exchange(s, false);
  }
  s.work += steps * work;
  for (let lane = 0; lane < seats(s); lane++) {
    const clock = clockAt(s, lane),
      t = gridTime<f64, S>(s, lane << 3, count + steps);
    setRow(s, Row.Count, lane, count + steps);
    setRow(s, Row.Start, lane, t);
    clock.set(Dial.Time, t);
    clock.set(Dial.Tries, clock.get(Dial.Tries) + steps);
  }
  if (!isQuiet && reusesSlope(s)) evaluateStage(s, 0);
}
