// Fires the events of all lanes that are at an instant. The time is in Row.Start, and the states in
// Buffer.State. Events at one time act in the order of the model.

import { Buffer, buffer, findNonFinite, get, getRow, Row, set, setRow } from "../run/block";
import { Note, note, noteStates } from "../run/log";
import { RUNNING, Status } from "../run/status";
import {
  Feature,
  has,
  hasTolerance,
  isObserved,
  overruns,
  seats,
  System,
  Task,
} from "../run/system";
import { fires, Firing, follow, hasLingered, takeSide } from "./crossings";
import { clampStates, pin } from "./modes";
import { AtStart, eventRule, TriggerKind, triggerRule } from "./rules";
import { countDue, isValid } from "./schedule";
import {
  Crossing,
  crossingOf,
  Phase,
  triggerCount,
  watchAt,
  Watcher,
  watcherAt,
  WatchRow,
} from "./watch";

@inline
function firingsOf(watcher: Watcher, event: i32): usize {
  return watcher.firings + (event << 2);
}

/** Takes a first side, and fires or warns if the trigger holds. */
function arm<S extends System>(s: S, watcher: Watcher, lane: i32, trigger: i32): void {
  const crossing = crossingOf(watcher.history, trigger),
    watch = watchAt(s, trigger, lane),
    rule = triggerRule(s, trigger),
    g = watch.get(s, WatchRow.Value);
  memory.fill(changetype<usize>(crossing), 0, offsetof<Crossing>());
  crossing.lastFired = crossing.lastFlight = Infinity;
  takeSide(s, crossing, watch, abs(g) > 0 ? copysign(1.0, g) : 0, g);
  if (!(rule.kind == TriggerKind.Condition ? g > 0 : g == 0 && watch.get(s, WatchRow.Guard) != 0))
    return;
  const atStart = eventRule(s, rule.event).atStart;
  if (atStart == AtStart.Fire) store<i32>(firingsOf(watcher, rule.event), 1);
  // −1 marks the event as noted, since the log has room for one such note for each.
  else if (
    atStart == AtStart.Warn &&
    rule.kind != TriggerKind.Expression &&
    !load<i32>(firingsOf(watcher, rule.event))
  ) {
    store<i32>(firingsOf(watcher, rule.event), -1);
    note(s, lane, Note.HeldAtStart, getRow(s, Row.Start, lane), rule.event);
  }
}

/** An instant cannot be left half done, so one that would pass the limit on work is left for a later call. */
function checkWork<S extends System>(s: S, watcher: Watcher): void {
  let work: f64 = 0;
  for (let event = 0; event < s.shape.events; event++) {
    const rule = eventRule(s, event),
      firings = load<i32>(firingsOf(watcher, event));
    if (firings <= 0) continue;
    work += <f64>firings * <f64>rule.setWork;
    event += rule.together - 1;
  }
  if (!work || !overruns(s, work)) return;
  s.work += work;
  watcher.status = Status.MaxWork;
}

/** From Task.Watch, counts how often each event fires. */
export function findFirings<S extends System>(s: S, watcher: Watcher, lane: i32): void {
  const history = watcher.history,
    t = getRow(s, Row.Start, lane);
  let isDue = false;
  for (let event = 0; event < s.shape.events; event++) {
    let due = 0;
    if (
      has<S>(Feature.Schedules) &&
      s.shape.schedules &&
      eventRule(s, event).rows + eventRule(s, event).tableLength
    ) {
      if (isValid(s, event, lane, t)) due = countDue(s, event, lane, t, history.lastScheduled);
      else {
        note(s, lane, Note.InvalidSchedule, t, event);
        watcher.status = Status.InvalidParameter;
      }
    }
    store<i32>(firingsOf(watcher, event), due);
    if (due) isDue = true;
  }

  for (let trigger = 0; trigger < triggerCount(s); trigger++) {
    if (!history.armed) {
      arm(s, watcher, lane, trigger);
      continue;
    }
    const crossing = crossingOf(history, trigger),
      watch = watchAt(s, trigger, lane),
      g = watch.get(s, WatchRow.Value),
      event = triggerRule(s, trigger).event;
    crossing.firing = Firing.No;
    // Only a search can tell a function that an earlier instant left undecided from one that crossed.
    if (!watcher.blur) continue;
    if (!fires(s, crossing, trigger, g) || !watch.get(s, WatchRow.Guard))
      follow(s, crossing, watch, g);
    else if (hasLingered(crossing, g, t) || abs(t - crossing.lastFired) <= watcher.blur) {
      // It rests on its side, so that a stepper can be set going again.
      takeSide(s, crossing, watch, crossing.side, g);
      if (watcher.status == RUNNING) note(s, lane, Note.ChatteringEvent, t, event);
      watcher.status = Status.EventChatter;
    } else {
      crossing.before = g;
      crossing.firing = watch.get(s, WatchRow.Aim) ? Firing.Smoothly : Firing.ByJump;
      store<i32>(firingsOf(watcher, event), 1);
    }
  }
  if (isObserved<S>() && s.workLimit < Infinity) checkWork(s, watcher);
  if (isDue && watcher.status != Status.MaxWork) history.lastScheduled = t;
  watcher.nextEvent = 0;
  watcher.lastLogged = -1;
}

@inline
function fireOnce<S extends System>(s: S, watcher: Watcher, lane: i32, event: i32): void {
  const rule = eventRule(s, event),
    left = load<i32>(firingsOf(watcher, event)),
    first = event - rule.element;
  if (left <= 0) return;
  store<i32>(firingsOf(watcher, event), left - 1);
  const isShaped = rule.element != 0 || rule.maskRow != 0,
    kind = isShaped && watcher.lastLogged == first ? Note.Element : Note.Event;
  const values = note(s, lane, kind, getRow(s, Row.Start, lane), event);
  if (kind == Note.Event) noteStates(s, values, buffer(s, Buffer.State), lane);
  watcher.lastLogged = first;
  if (rule.maskRow) setRow(s, rule.maskRow, lane, 1);
}

/** Logs the lane's next firings, up to one that sets states. False if there is none. */
@inline
function fireNext<S extends System>(s: S, watcher: Watcher, lane: i32): bool {
  while (watcher.nextEvent < s.shape.events && watcher.status <= Status.Event) {
    const event = watcher.nextEvent,
      left = load<i32>(firingsOf(watcher, event));
    if (left <= 0) {
      watcher.nextEvent++;
      continue;
    }
    const rule = eventRule(s, event);
    for (let k = event; k < event + rule.together; k++) fireOnce(s, watcher, lane, k);
    if (rule.stops) watcher.status = Status.Event;
    if (!rule.setWork) continue;
    setRow(s, Row.Event, lane, event);
    return true;
  }
  watcher.nextEvent = -1;
  return false;
}

@inline
function applyJump<S extends System>(s: S, watcher: Watcher, lane: i32): void {
  const after = buffer(s, Buffer.Trial),
    bad = findNonFinite(s, after, lane),
    event = watcher.nextEvent;
  s.work += eventRule(s, event).setWork;
  for (let k = event; eventRule(s, event).maskRow && k < event + eventRule(s, event).together; k++)
    setRow(s, eventRule(s, k).maskRow, lane, 0);
  if (bad >= 0) {
    const values = note(s, lane, Note.NonFiniteSet, getRow(s, Row.Start, lane), event, bad);
    noteStates(s, values, buffer(s, Buffer.State), lane);
    watcher.status = Status.NonFinite;
    return;
  }
  for (let i = 0; i < s.states; i++) {
    const value = get(s, after, i, lane);
    // A state that is set to a far smaller size must not keep the tolerance of its past.
    if (pin(s, i, lane, value) && hasTolerance(s) && value != 0)
      if (abs(value) < 1e-3 * get(s, buffer(s, Buffer.Peak), i, lane))
        set(s, buffer(s, Buffer.Peak), i, lane, abs(value));
  }
  clampStates(s, lane);
  watcher.changed = true;
}

export function fireEvents<S extends System>(s: S): void {
  while (true) {
    let jumps = false;
    for (let lane = 0; lane < seats(s); lane++) {
      const watcher = watcherAt(s, lane);
      if (watcher.phase == Phase.Instant && watcher.nextEvent >= 0 && fireNext(s, watcher, lane))
        jumps = true;
    }
    if (!jumps) return;
    s.evaluate(Task.Jump, buffer(s, Buffer.State), buffer(s, Buffer.Trial));
    for (let lane = 0; lane < seats(s); lane++) {
      const watcher = watcherAt(s, lane);
      if (watcher.phase == Phase.Instant && watcher.nextEvent >= 0) applyJump(s, watcher, lane);
    }
  }
}
