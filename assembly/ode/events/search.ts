// Finds the first crossing in the accepted steps of all lanes that Task.Survey could not clear.
//
// A window moves along the step. It is halved until each watched function is either enclosed in its
// quiet interval or monotonic, so that the window's ends show every crossing. Lanes go through
// their own windows and probes, but share each evaluation.

import { getRow, Row, setRow } from "../run/block";
import { Note, note } from "../run/log";
import { Feature, has, overruns, seats, System, Task } from "../run/system";
import { fires, follow, publishCrossing, turnBack } from "./crossings";
import { tightenSlack } from "./modes";
import { beginRefining, refine } from "./refine";
import { switchRule, triggerRule } from "./rules";
import {
  crossingOf,
  historyBytes,
  Phase,
  Rebound,
  Trend,
  triggerCount,
  watchAt,
  watchCount,
  Watcher,
  watcherAt,
  WatchRow,
} from "./watch";

/**
 * Enclosures of terms that cancel stay too wide in any window. After this many windows in one step,
 * the finest one grows to COARSEST_WINDOW, and the host is warned.
 */
@inline
const PATIENCE = 512;
@inline
const COARSEST_WINDOW: f64 = 1.0 / 256;

export function beginSearch<S extends System>(s: S, lane: i32): void {
  const watcher = watcherAt(s, lane);
  const steps = abs(getRow(s, Row.Start, lane) / getRow(s, Row.Step, lane));
  watcher.resolution = min(2 * f64.EPSILON * (1 + steps), 1e-10);
  watcher.phase = Phase.Enclosing;
  watcher.turns = 0;
  setWindow(s, watcher, lane, 0, 1);
  if (has<S>(Feature.Switches) && s.shape.switches)
    memory.copy(watcher.earlier, changetype<usize>(watcher.history), historyBytes(s));
}

@inline
function setWindow<S extends System>(s: S, watcher: Watcher, lane: i32, low: f64, high: f64): void {
  setRow(s, Row.From, lane, (watcher.low = low));
  setRow(s, Row.To, lane, (watcher.high = high));
}

/** Whether a watched function with this value ends the step. */
@inline
function interrupts<S extends System>(s: S, watcher: Watcher, lane: i32, i: i32, value: f64): bool {
  if (i < triggerCount(s)) return fires(s, crossingOf(watcher.history, i), i, value);
  return watchAt(s, i, lane).exitOf(s, value) != 0;
}

@inline
function followAll<S extends System>(s: S, watcher: Watcher, lane: i32, which: WatchRow): void {
  for (let i = 0; i < watchCount(s); i++) {
    const watch = watchAt(s, i, lane);
    if (i < triggerCount(s)) follow(s, crossingOf(watcher.history, i), watch, watch.get(s, which));
    else if (has<S>(Feature.Switches))
      tightenSlack(s, watcher.history, i, watch, watch.get(s, which));
  }
}

/** An input's jump or an event may have moved a function across before the step began. */
@inline
function startsAcross<S extends System>(s: S, watcher: Watcher, lane: i32): bool {
  let across = false;
  for (let i = 0; i < watchCount(s); i++) {
    const watch = watchAt(s, i, lane),
      start = watch.get(s, WatchRow.Start);
    if (i < triggerCount(s) && crossingOf(watcher.history, i).rebound == Rebound.Stalled) {
      // A ball that lies still is pressed against the floor; a tank whose pump is off has only paused.
      const crossing = crossingOf(watcher.history, i);
      crossing.rebound = Rebound.No;
      if (watch.get(s, WatchRow.Monotony) != Trend.Constant) turnBack(s, crossing, watch, start, 0);
      else publishCrossing(s, crossing, watch);
    }
    watch.set(s, WatchRow.Aim, 0);
    if (interrupts(s, watcher, lane, i, start)) across = true;
  }
  return across;
}

/** The first function whose crossings the window's ends may not show, or −1. */
@inline
function findUnresolved<S extends System>(s: S, lane: i32): i32 {
  for (let i = 0; i < watchCount(s); i++) {
    const watch = watchAt(s, i, lane),
      least = watch.get(s, WatchRow.Least),
      start = watch.get(s, WatchRow.Start),
      end = watch.get(s, WatchRow.Value);
    if (watch.contains(s, least, watch.get(s, WatchRow.Greatest))) continue;
    // Outside a function's domain there is nothing to cross.
    if (least != least && start != start && end != end) continue;
    if (!watch.get(s, WatchRow.Monotony) || start != start || end != end) return i;
  }
  return -1;
}

@inline
function examineWindow<S extends System>(s: S, watcher: Watcher, lane: i32): void {
  const isFirst = !watcher.turns++;
  // A search that runs out of work ends the step where it has got to.
  if (isFirst ? startsAcross(s, watcher, lane) : overruns(s)) {
    watcher.phase = Phase.Located;
    watcher.aims = 0;
    watcher.aimsAtTime = watcher.aimsAtTrigger = watcher.aimsAtSwitch = false;
    return setWindow(s, watcher, lane, watcher.low, watcher.low);
  }
  if (isFirst) followAll(s, watcher, lane, WatchRow.Start);

  const low = watcher.low,
    width = watcher.high - low,
    unresolved = findUnresolved(s, lane);
  if (unresolved >= 0 && width > 8 * watcher.resolution) {
    const excess = watcher.turns - PATIENCE;
    if (
      excess < 0 ||
      width > min(COARSEST_WINDOW, f64.EPSILON * <f64>((<u64>1) << min(excess >> 3, 60)))
    )
      return setWindow(s, watcher, lane, low, low + width / 2);
    if (!watcher.history.warned)
      note(s, lane, Note.Unresolved, getRow(s, Row.Start, lane), unresolved);
    watcher.history.warned = true;
  }

  let before: f64 = Infinity,
    after: f64 = Infinity;
  watcher.aims = 0;
  watcher.aimsAtTime = true;
  watcher.aimsAtTrigger = watcher.aimsAtSwitch = false;
  for (let i = 0; i < watchCount(s); i++) {
    const watch = watchAt(s, i, lane),
      end = watch.get(s, WatchRow.Value);
    if (!interrupts(s, watcher, lane, i, end)) continue;
    const aim = watch.exitOf(s, end),
      edge = watch.get(s, aim > 0 ? WatchRow.Low : WatchRow.High);
    watch.set(s, WatchRow.Aim, aim);
    before = min(before, (watch.get(s, WatchRow.Start) - edge) * aim);
    after = min(after, (end - edge) * aim);
    watcher.aims++;
    if (i < triggerCount(s)) watcher.aimsAtTrigger = true;
    else watcher.aimsAtSwitch = true;
    if (!(i < triggerCount(s) ? triggerRule(s, i).timeOnly : switchRule(s, i).timeOnly))
      watcher.aimsAtTime = false;
  }
  if (watcher.aims) return beginRefining(s, watcher, lane, before, after);
  followAll(s, watcher, lane, WatchRow.Value);
  if (watcher.high == 1) watcher.phase = Phase.Idle;
  else setWindow(s, watcher, lane, watcher.high, min(1, watcher.high + 2 * width));
}

/** Crossings that only rounding sets apart happen together. */
function gatherSimultaneous<S extends System>(s: S): void {
  for (let lane = 0; lane < seats(s); lane++) {
    const watcher = watcherAt(s, lane);
    if (watcher.phase != Phase.Located || watcher.aims < 2) continue;
    const margin = 16 * max(watcher.resolution, s.narrow ? <f64>f32.EPSILON : 0);
    setRow(s, Row.From, lane, watcher.high);
    setRow(s, Row.To, lane, min(1, watcher.high + margin));
  }
  s.evaluate(Task.Enclose, s.controlPoints, 0);
  for (let lane = 0; lane < seats(s); lane++) {
    const watcher = watcherAt(s, lane);
    if (watcher.phase != Phase.Located || watcher.aims < 2) continue;
    for (let i = 0; i < watchCount(s); i++) {
      const watch = watchAt(s, i, lane);
      if (
        interrupts(s, watcher, lane, i, watch.get(s, WatchRow.Value)) &&
        !interrupts(s, watcher, lane, i, watch.get(s, WatchRow.Start))
      )
        watcher.high = getRow(s, Row.To, lane);
    }
  }
}

/** Runs the searches that have begun, until each lane is Idle or Located. */
export function search<S extends System>(s: S): void {
  const work = <f64>s.shape.watchWork;
  let simultaneous = false;
  for (let phase = Phase.Enclosing; phase <= Phase.Refining; phase++) {
    for (let pending = true; pending;) {
      s.evaluate(phase == Phase.Enclosing ? Task.Enclose : Task.Probe, s.controlPoints, 0);
      pending = false;
      let refining = false,
        lanes = 0;
      for (let lane = 0; lane < seats(s); lane++) {
        const watcher = watcherAt(s, lane);
        if (watcher.phase == phase) {
          lanes++;
          if (phase == Phase.Enclosing) examineWindow(s, watcher, lane);
          else refine(s, watcher, lane);
          if (watcher.phase == phase) pending = true;
          else if (watcher.phase && watcher.aims > 1) simultaneous = true;
        }
        if (watcher.phase == Phase.Refining) refining = true;
      }
      s.work += work * lanes;
      if (!pending && !refining) phase = Phase.Refining;
    }
  }
  if (simultaneous) gatherSimultaneous(s);
}
