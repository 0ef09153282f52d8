// The system of a standalone model, and what its C interface does where JavaScript has
// bindings/solve/run.ts. M is the class that `gridstep build` prints from the model.

import { Analysis } from "../../linear/analysis";
import { at, put, recordAt } from "../../memory/list";
import { Series } from "../../tape/series";
import { begin, drive } from "../drive/driver";
import { memberAt, rosterOf } from "../drive/lane";
import { setState } from "../drive/members";
import { applySettings, layOut } from "../drive/set-up";
import { setDefaults, TIGHT_RTOL } from "../run/settings";
import { Fusion, Shape } from "../run/shape";
import { Status } from "../run/status";
import { Feature, has, Header, isTiny, System, Task, TinyHeader } from "../run/system";
import { setMemberTime } from "./entries";

@unmanaged
export class BuiltSystem<M> extends System {
  @inline get model(): M {
    return changetype<M>(0);
  }

  @inline get features(): i32 {
    return this.model.features;
  }

  @inline get isTiny(): bool {
    return this.model.isTiny;
  }

  @inline get states(): i32 {
    return this.model.states;
  }

  @inline get narrow(): bool {
    return this.model.narrow;
  }

  @inline get lanes(): i32 {
    return ASC_FEATURE_SIMD ? this.shape.lanes : 1;
  }

  /** Of the Jacobian's pattern, made when the module was built. */
  @inline get analysis(): Analysis {
    return changetype<Analysis>(this.model.analysis(this));
  }

  @inline evaluate(task: Task, input: usize, output: usize): void {
    this.model.evaluate(this, task, input, output);
  }

  @inline allocateLater(_bytes: f64): usize {
    return -1;
  }
}

/** Sets a solver up at `address`, whose header is zero, and returns its size. */
function setUp<S>(address: usize, members: i32, measures: bool): f64 {
  const s = changetype<S>(address),
    model = s.model,
    roster = rosterOf(s);
  memory.copy(changetype<usize>(s.shape), model.shape, offsetof<Shape>());
  s.shape.rules = model.rules;
  s.shape.traits = model.traits;
  if (ASC_FEATURE_SIMD && members <= 2 && s.shape.lanes > 1) s.shape.lanes = s.narrow ? 4 : 2;
  // The method for tight tolerances has the more slopes, so the memory is laid out for that.
  s.settings.tableau = model.tightTableau || model.tableau;
  s.settings.stiffTableau = model.stiffTableau;
  setDefaults(s.settings, s.narrow, has<S>(Feature.Tolerance));
  roster.capacity = roster.members = members;
  roster.quota = Infinity;
  const records: usize = isTiny<S>() ? TinyHeader.Bytes : Header.Bytes;
  roster.series = address + records;
  const header = records + model.seriesCount * offsetof<Series>();
  return <f64>header + layOut(s, measures ? 0 : address + header);
}

/** The bytes for `members`, or 0 if they cannot be addressed. */
export function solverBytes<S>(members: i32): usize {
  const bytes = members > 0 ? setUp<S>(memory.data(Header.Bytes, 16), members, true) : 0;
  return bytes < <f64>i32.MAX_VALUE ? <usize>bytes : 0;
}

export function initSolver<S>(s: S, members: i32): void {
  const model = s.model;
  memory.fill(changetype<usize>(s), 0, solverBytes<S>(members));
  setUp<S>(changetype<usize>(s), members, false);
  for (let i = 0; i < s.states * members; i++)
    setState(s, i % members, i / members, at(model.defaults, i / members));
  for (let i = 0; i < s.shape.parameters * members; i++)
    put(rosterOf(s).parameterColumns, i, at(model.defaults, s.states + i / members));
  if (has<S>(Feature.Inputs))
    memory.copy(rosterOf(s).series, model.series, model.seriesCount * offsetof<Series>());
}

/** Chooses the method of "auto" for the tolerances, as bindings/solve/settings.ts does. */
function chooseMethod<S>(s: S): void {
  const model = s.model,
    settings = s.settings,
    isTight = settings.rtol > 0 && settings.rtol < TIGHT_RTOL;
  settings.tableau = isTight ? model.tightTableau : model.tableau;
  s.shape.fused = isTight ? Fusion.None : changetype<Shape>(model.shape).fused;
  applySettings(s);
}

export function setTolerances<S>(s: S, rtol: f64, atol: f64): void {
  s.settings.rtol = rtol;
  s.settings.atol = max(atol, 0);
  applySettings(s);
}

export function setTimeAndStep<S>(s: S, t: f64, dt: f64): void {
  for (let i = 0; i < rosterOf(s).members; i++) {
    setMemberTime(s, i, t);
    memberAt(s, i).dt = dt > 0 ? dt : 0;
  }
}

export function setInput<S>(
  s: S,
  input: i32,
  times: usize,
  values: usize,
  length: i32,
  linear: bool,
): bool {
  if (<u32>input >= <u32>s.shape.inputs || length < 1) return false;
  for (let i = 1; i < length; i++) if (!(at(times, i) > at(times, i - 1))) return false;
  const series = recordAt<Series>(rosterOf(s).series, input);
  series.times = times;
  series.values = values;
  series.length = length;
  series.linear = i32(linear);
  return true;
}

/** Advances every member, and returns the largest of their statuses. */
export function advanceSolver<S>(s: S, end: f64): Status {
  const settings = s.settings,
    members = rosterOf(s).members;
  if (!isFinite(end - memberAt(s, 0).t)) return Status.NonFinite;
  settings.end = end;
  if (s.model.tightTableau) chooseMethod(s);
  // Members stop at times of their own, so some may have to go forwards and others back.
  let anyPast = false;
  for (let i = 0; i < members; i++) if (memberAt(s, i).t > end) anyPast = true;
  for (settings.direction = 1; settings.direction >= (anyPast ? -1 : 1); settings.direction -= 2) {
    begin(s);
    drive(s);
  }
  let worst = Status.Done;
  for (let i = 0; i < members; i++) worst = max(worst, memberAt(s, i).status);
  return worst;
}
