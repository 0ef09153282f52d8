// Events at given times. Steps land on them, as they do on an input's samples.
//
// A time fires at the start of a call and not at its end. Times that only rounding sets apart from
// either count as being there, so that consecutive calls fire each once.

import { at } from "../../memory/list";
import { getRow } from "../run/block";
import { System } from "../run/system";
import { EventRule, eventRule } from "./rules";

@inline
export function slackAt(t: f64): f64 {
  return 4 * f64.EPSILON * abs(t) + f64.MIN_NORMAL_VALUE;
}

/** How many of first + k·period, for k = 0, 1, …, are at most x. */
function countPeriodic(first: f64, period: f64, x: f64): f64 {
  let count = max(0, floor((x - first) / period));
  // The quotient may be off by one.
  if (count && first + (count - 1) * period > x) count--;
  for (let i = 0; i < 2; i++) if (first + count * period <= x) count++;
  return count;
}

function countInTable(s: System, rule: EventRule, x: f64): i32 {
  let low = 0;
  for (let high = rule.tableLength; low < high;) {
    const middle = (low + high) >>> 1;
    if (at(s.shape.rules + rule.table, middle) <= x) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The event's period in a lane. One that never repeats has the largest. */
@inline
function periodOf<S extends System>(s: S, rule: EventRule, lane: i32): f64 {
  return rule.periodic ? getRow(s, rule.firstRow + rule.rows, lane) : f64.MAX_VALUE;
}

function countUpTo<S extends System>(s: S, rule: EventRule, lane: i32, x: f64): f64 {
  let count = <f64>countInTable(s, rule, x);
  for (let i = 0; i < rule.rows; i++)
    count += countPeriodic(getRow(s, rule.firstRow + i, lane), periodOf(s, rule, lane), x);
  return count;
}

/** How often an event is due at t, if scheduled events last fired at `last`. */
export function countDue<S extends System>(s: S, event: i32, lane: i32, t: f64, last: f64): i32 {
  const rule = eventRule(s, event),
    end = s.settings.end,
    direction = s.settings.direction;
  if (!rule.rows && !rule.tableLength) return 0;
  // Along the solve, the times after `margin` and up to `limit`.
  const margin =
    abs(t - last) <= 2 * slackAt(t) ? last * direction + slackAt(last) : t * direction - slackAt(t);
  const limit = min(t * direction + slackAt(t), end * direction - slackAt(end));
  if (limit <= margin) return 0;
  return <i32>(
    abs(countUpTo(s, rule, lane, limit * direction) - countUpTo(s, rule, lane, margin * direction))
  );
}

/** Whether the event's times are numbers that a step can tell apart near t. */
export function isValid<S extends System>(s: S, event: i32, lane: i32, t: f64): bool {
  const rule = eventRule(s, event);
  for (let i = 0; i < rule.rows; i++) {
    const first = getRow(s, rule.firstRow + i, lane);
    if (first != first) return false;
    if (!(periodOf(s, rule, lane) > (isFinite(first) ? 4 * slackAt(max(abs(t), abs(first))) : 0)))
      return false;
  }
  return true;
}

/** The first scheduled time past t that comes before `stop`, or else `stop`. */
export function nextScheduled<S extends System>(s: S, lane: i32, t: f64, stop: f64): f64 {
  const direction = s.settings.direction,
    end = s.settings.end,
    x = t + direction * slackAt(t),
    back = i32(direction < 0);
  let next: f64 = Infinity;
  for (let event = 0; event < s.shape.events; event++) {
    const rule = eventRule(s, event),
      index = countInTable(s, rule, x) - back;
    if (<u32>index < <u32>rule.tableLength)
      next = min(next, at(s.shape.rules + rule.table, index) * direction);
    for (let i = 0; i < rule.rows; i++) {
      const first = getRow(s, rule.firstRow + i, lane),
        period = periodOf(s, rule, lane),
        k = countPeriodic(first, period, x) - <f64>back;
      const time = (first + k * period) * direction;
      if (k >= 0 && time < next) next = time;
    }
    s.work += rule.rows;
  }
  const isInCall = next <= end * direction - slackAt(end);
  return isInCall && next > t * direction && next < stop * direction ? next * direction : stop;
}
