// Which side of zero each trigger is on. The delicate case is a bounce, which leaves its function a
// rounding error past zero while it still belongs on the side that it came from.

import { epsilon } from "../run/block";
import { System } from "../run/system";
import { TriggerKind, TriggerRule, triggerRule } from "./rules";
import { AT_ZERO, Crossing, crossingOf, History, Rebound, TINY, Watch, WatchRow } from "./watch";

/** Crossing.firing. */
export enum Firing {
  No,
  /** Its function jumped across, or was across already. */
  ByJump,
  Smoothly,
}

/** Writes the quiet interval. A stalled function has none, so that the next step looks at it. */
export function publishCrossing(s: System, crossing: Crossing, watch: Watch): void {
  const side = crossing.side;
  const edge = crossing.limit ? crossing.limit : TINY,
    low = side > 0 ? edge : side ? -Infinity : -TINY;
  watch.set(s, WatchRow.Low, crossing.rebound == Rebound.Stalled ? Infinity : low);
  watch.set(s, WatchRow.High, side < 0 ? -edge : side ? Infinity : TINY);
}

@inline
export function hasCrossed(crossing: Crossing, g: f64): bool {
  return crossing.side != 0 && g * crossing.side < (crossing.limit ? crossing.limit : TINY);
}

/** Whether g has crossed in the trigger's direction. */
@inline
export function fires(s: System, crossing: Crossing, trigger: i32, g: f64): bool {
  return hasCrossed(crossing, g) && <f64>triggerRule(s, trigger).direction != crossing.side;
}

/** Puts g on `side`. If it is not strictly there, it must move on before it counts as crossing. */
export function takeSide(s: System, crossing: Crossing, watch: Watch, side: f64, g: f64): void {
  crossing.side = side;
  crossing.limit = g * side > 0 ? 0 : g * side * (1 + 2 * f64.EPSILON) - TINY;
  publishCrossing(s, crossing, watch);
}

/** Follows g to a point where its event does not fire. */
@inline
export function follow(s: System, crossing: Crossing, watch: Watch, g: f64): void {
  const side = crossing.side;
  if (side ? g * side > 0 : abs(g) > 0) {
    if (side && !crossing.limit && !crossing.rebound) return;
    if (abs(g) > AT_ZERO) crossing.rebound = Rebound.No;
    takeSide(s, crossing, watch, copysign(1.0, g), g);
  } else if (hasCrossed(crossing, g)) takeSide(s, crossing, watch, -side, g);
}

/** Whether g, crossing again at t, has not been clear of zero since it was sent back. */
@inline
export function hasLingered(crossing: Crossing, g: f64, t: f64): bool {
  // Quiet steps are not followed, so judge by how far its speed can have taken it.
  const reach = crossing.speed * abs(t - crossing.lastFired);
  return crossing.rebound != Rebound.No && !(reach > 16 * (abs(g) + abs(crossing.limit) + AT_ZERO));
}

/** Counts g as sent back to the side that it came from. */
export function turnBack(s: System, crossing: Crossing, watch: Watch, g: f64, speed: f64): void {
  crossing.rebound = Rebound.Yes;
  crossing.speed = speed;
  takeSide(s, crossing, watch, -crossing.side, g);
}

/**
 * Takes a side after the trigger has fired, from g and its rate along the solve. False if the
 * bounces have shrunk until only the rounding that `set` takes back keeps them going.
 */
export function recover<S extends System>(
  s: S,
  crossing: Crossing,
  watch: Watch,
  rule: TriggerRule,
  t: f64,
  stopped: bool,
): bool {
  const g = watch.get(s, WatchRow.Value),
    side = crossing.side,
    depth = abs(crossing.before),
    flight = abs(t - crossing.lastFired);
  const onward = rule.rebounds ? -side * s.settings.direction * watch.get(s, WatchRow.Rate) : 1;
  const lingers =
    g * side <= (onward < 0 ? AT_ZERO : 0) && abs(g) <= depth && crossing.firing == Firing.Smoothly;
  if (!lingers) crossing.rebound = Rebound.No;
  else if (onward == 0) crossing.rebound = Rebound.Stalled;
  else if (stopped && g * side <= 0) crossing.rebound = Rebound.Undecided;
  else crossing.rebound = onward < 0 ? Rebound.Yes : Rebound.No;
  const stays = crossing.rebound == Rebound.Yes || g * side > 0;
  // An equality that holds exactly may only be touching, and then its leaving is no second crossing.
  const holds = rule.kind == TriggerKind.Equality && g == 0 && crossing.rebound == Rebound.No;
  takeSide(s, crossing, watch, stays ? side : holds ? 0 : -side, g);

  const hops =
    crossing.rebound == Rebound.Yes &&
    abs(g) < depth &&
    flight >= 0.999 * crossing.lastFlight &&
    -onward * flight <= (epsilon(s) > f64.EPSILON ? 1024 : 16_384) * depth;
  crossing.speed = abs(onward);
  crossing.lastFlight = flight;
  crossing.lastFired = t;
  return !hops;
}

/** At the start of a call, decides what an earlier instant left open. */
export function resume(s: System, crossing: Crossing, watch: Watch): void {
  const g = watch.get(s, WatchRow.Value),
    rate = watch.get(s, WatchRow.Rate) * s.settings.direction,
    before = crossing.rebound;
  if (before <= Rebound.Yes || (before == Rebound.Stalled && rate == 0)) return;
  crossing.rebound = Rebound.No;
  // A host that bounces a ball may put it exactly on the floor.
  if (before != Rebound.Disturbed || abs(g) <= AT_ZERO * abs(crossing.side)) {
    if (crossing.side == 0 && abs(rate) > 0) crossing.side = -copysign(1.0, rate);
    if (rate * crossing.side < 0) turnBack(s, crossing, watch, g, abs(rate));
  }
  publishCrossing(s, crossing, watch);
}

/** The host has changed what a trigger reads. That crosses nothing, but may make a condition true. */
export function disturb(s: System, history: History, trigger: i32): void {
  const crossing = crossingOf(history, trigger);
  if (triggerRule(s, trigger).kind != TriggerKind.Condition) crossing.side = 0;
  crossing.rebound = crossing.rebound > Rebound.Yes ? Rebound.Disturbed : Rebound.No;
}
