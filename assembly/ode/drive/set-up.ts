// Sets a run up, the same way for the core, for built modules and for static solvers:
// `open` it, fill in its Shape and Settings and the host's fields of its Log and Roster, `layOut`.

import { alignUp } from "../../memory/allocator";
import { at } from "../../memory/list";
import { Scale } from "../control/scale";
import { historyBytes, layOutWatchers, watches } from "../events/watch";
import { layOutBlock } from "../run/block";
import { layOutLog, Log, logOf } from "../run/log";
import { Settings } from "../run/settings";
import { Shape } from "../run/shape";
import { Feature, has, hasTolerance, isFixed, seats, surveys, System, take } from "../run/system";
import { layOutInterpolant } from "../step/interpolant";
import { readMethod, workspaceBytes } from "../step/kinds";
import { Method } from "../step/method";
import { TableauHeader } from "../step/tableau";
import { clocksBytes } from "./clock";
import { Lane, laneAt, Member, Roster, rosterOf } from "./lane";

/** The bytes that `open` needs. */
@inline
export function headerBytes<S extends System>(): usize {
  const methods = <usize>(has<S>(Feature.Stiffness) ? 2 : 1) * alignUp(offsetof<Method>());
  const records = alignUp(offsetof<Shape>()) + alignUp(offsetof<Settings>()) + alignUp(offsetof<Roster>());
  return alignUp(offsetof<S>()) + records + alignUp(offsetof<Log>()) + methods;
}

/** Makes a run of `headerBytes` of zeroed memory. */
@inline
export function open<S extends System>(address: usize): S {
  const s = changetype<S>(address);
  s.shape = changetype<Shape>((address += alignUp(offsetof<S>())));
  s.settings = changetype<Settings>((address += alignUp(offsetof<Shape>())));
  s.roster = address += alignUp(offsetof<Settings>());
  s.log = address += alignUp(offsetof<Roster>());
  s.method = address + alignUp(offsetof<Log>());
  return s;
}

/** Derives from the settings what the steps go by. They may change between calls. */
export function applySettings<S extends System>(s: S): void {
  const roster = rosterOf(s),
    settings = s.settings,
    method = roster.method;
  readMethod(s, method, changetype<TableauHeader>(settings.tableau));
  if (has<S>(Feature.Tolerance)) {
    let follows = !settings.tolerances && settings.atol < 0;
    for (let i = 0; has<S>(Feature.Members) && settings.tolerances && i < s.states; i++)
      if (at(settings.tolerances, i) < 0) follows = true;
    s.followsSize = follows && hasTolerance(s);
  }
  if (!has<S>(Feature.Members)) return;
  method.fused = s.shape.fused != 0;
  roster.takesQuietSteps = isFixed(s) && s.shape.transparent != 0 && !method.implicit && !logOf(s).savesSteps;
}

/**
 * Places a run's lists in zeroed memory from `base` on, and returns their size. It writes nothing
 * there if `base` is 0, so the host can ask for the size first.
 */
export function layOut<S extends System>(s: S, base: usize): f64 {
  const roster = rosterOf(s),
    settings = s.settings,
    method = (roster.method = changetype<Method>(s.log + alignUp(offsetof<Log>()))),
    n: u64 = s.states,
    capacity: u64 = has<S>(Feature.Members) ? roster.capacity : 1;
  s.cursor = base;
  applySettings(s);
  let slopes = method.slopes;
  if (has<S>(Feature.Stiffness) && settings.stiffTableau) {
    roster.stiffMethod = changetype<Method>(changetype<usize>(method) + alignUp(offsetof<Method>()));
    readMethod(s, roster.stiffMethod, changetype<TableauHeader>(settings.stiffTableau));
    slopes = max(slopes, roster.stiffMethod.slopes);
  }
  layOutBlock(s, surveys(s) ? method.degree : 0, slopes);
  s.sharesStep = seats(s) == 1;
  if (has<S>(Feature.Rosenbrock)) method.workspace = take(s, <u64>workspaceBytes(s, method));

  roster.lanes = take(s, seats(s) * offsetof<Lane>());
  roster.clocks = take(s, clocksBytes(seats(s)));
  roster.flagged = take(s, (seats(s) + 1) << 2);
  roster.stateColumns = take(s, (n * capacity) << (s.narrow ? 2 : 3));
  roster.recordBytes = offsetof<Member>();
  if (has<S>(Feature.Members)) {
    layOutInterpolant(s, method);
    if (has<S>(Feature.Stiffness) && roster.stiffMethod) {
      layOutInterpolant(s, roster.stiffMethod);
      if (s.allocateLater(0) == <usize>-1)
        roster.stiffMethod.workspace = take(s, <u64>workspaceBytes(s, roster.stiffMethod));
    }
    layOutLog(s);
    if (has<S>(Feature.Triggers | Feature.Schedules | Feature.Switches)) layOutWatchers(s);
    if (watches(s)) roster.recordBytes += historyBytes(s);
    if (has<S>(Feature.QuietSteps) && roster.takesQuietSteps) roster.saved = take(s, 2 * <u64>s.bufferBytes);
    roster.parameterColumns = take(s, (capacity * s.shape.parameters) << 3);
    for (let lane = 0; has<S>(Feature.Inputs) && lane < seats(s); lane++) {
      const cursors = take(s, s.shape.inputs << 2);
      if (base) laneAt(s, lane).cursors = cursors;
    }
  }
  roster.records = take(s, capacity * roster.recordBytes);
  const followsSize = has<S>(Feature.Tolerance) && s.followsSize;
  if (followsSize) roster.backups = take(s, capacity * roster.recordBytes);
  if (followsSize || s.narrow) roster.scales = take(s, capacity * n * offsetof<Scale>());
  return <f64>(s.cursor - base);
}
