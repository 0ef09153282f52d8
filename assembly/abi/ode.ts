import { Image, Loop, Stream } from "../loops/image";
import { Scale } from "../ode/control/scale";
import { takeGridStep, tryStep } from "../ode/drive/attempt";
import { abandon, begin, drive } from "../ode/drive/driver";
import { Member, Roster } from "../ode/drive/lane";
import { reportOutputs } from "../ode/drive/outputs";
import { layOut } from "../ode/drive/set-up";
import { EventRule, SwitchRule, TriggerRule } from "../ode/events/rules";
import { Crossing, History, Mode } from "../ode/events/watch";
import { Bs3Method } from "../ode/methods/bs3";
import { Dopri5Method } from "../ode/methods/dopri5";
import { EulerMethod } from "../ode/methods/euler";
import { HeunMethod } from "../ode/methods/heun";
import { MersonMethod } from "../ode/methods/merson";
import { MidpointMethod } from "../ode/methods/midpoint";
import { Rk4Method } from "../ode/methods/rk4";
import { Rodas5pMethod } from "../ode/methods/rodas5p";
import { Tsit5Method } from "../ode/methods/tsit5";
import { VerletMethod } from "../ode/methods/verlet";
import { Vern7Method } from "../ode/methods/vern7";
import * as block from "../ode/run/block";
import { Entry, Log } from "../ode/run/log";
import { Settings } from "../ode/run/settings";
import { Shape } from "../ode/run/shape";
import { Status } from "../ode/run/status";
import { Header } from "../ode/run/system";
import { layOutInterpolant } from "../ode/step/interpolant";
import { readMethod } from "../ode/step/kinds";
import { Method, methodAt } from "../ode/step/method";
import { TableauHeader } from "../ode/step/tableau";
import { describeTableau, disturbMember, setMemberTime } from "../ode/systems/entries";
import { HostedSystem } from "../ode/systems/hosted";
import { TracedSystem } from "../ode/systems/traced";
import { Series } from "../tape/series";

export { GRAIN, KernelBank, Bank } from "../loops/image";
export { InputRow } from "../ode/drive/inputs";
export { Progress } from "../ode/events/modes";
export { NEAR_ZERO, Trend, WatchRow } from "../ode/events/watch";
export { Alarm, Buffer, Row } from "../ode/run/block";
export {
  Control,
  DEFAULT_ATOL,
  DEFAULT_ATOL_32,
  DEFAULT_MAX_STEPS,
  DEFAULT_RTOL,
  TIGHT_RTOL,
  DEFAULT_RTOL_32,
  FOLLOW_SIZE,
  MAX_STATES,
} from "../ode/run/settings";
export { Trait } from "../ode/run/shape";
export { Feature, Header, Task } from "../ode/run/system";
export { MAX_STAGES } from "../ode/step/tableau";
export { Field } from "../tape/series";

export enum MethodId {
  Euler,
  Midpoint,
  Heun,
  Rk4,
  Merson,
  Bs3,
  Dopri5,
  Tsit5,
  Vern7,
  Rodas5p,
  Verlet,
}

export function tableauOf(method: MethodId): TableauHeader {
  switch (method) {
    case MethodId.Euler:
      return changetype<EulerMethod>(0).tableau;
    case MethodId.Midpoint:
      return changetype<MidpointMethod>(0).tableau;
    case MethodId.Heun:
      return changetype<HeunMethod>(0).tableau;
    case MethodId.Rk4:
      return changetype<Rk4Method>(0).tableau;
    case MethodId.Merson:
      return changetype<MersonMethod>(0).tableau;
    case MethodId.Bs3:
      return changetype<Bs3Method>(0).tableau;
    case MethodId.Dopri5:
      return changetype<Dopri5Method>(0).tableau;
    case MethodId.Tsit5:
      return changetype<Tsit5Method>(0).tableau;
    case MethodId.Vern7:
      return changetype<Vern7Method>(0).tableau;
    case MethodId.Rodas5p:
      return changetype<Rodas5pMethod>(0).tableau;
    default:
      return changetype<VerletMethod>(0).tableau;
  }
}

export function describeMethod(tableau: TableauHeader): Method {
  return describeTableau<HostedSystem>(tableau);
}

export function frameRowBytes(lanes: i32): usize {
  return block.frameRowBytes(lanes);
}

export function bufferBytes(states: i32, rowBytes: usize): usize {
  return block.bufferBytes(states, rowBytes);
}

export function layOutRun(run: HostedSystem, base: usize): f64 {
  return layOut(run, base);
}

export function beginRun(run: HostedSystem): void {
  begin(run);
}

export function driveRun(run: HostedSystem): Status {
  return drive(run);
}

export function abandonRun(run: HostedSystem, status: Status): void {
  abandon(run, status);
}

export { areIdentical } from "../loops/move";

export function reportRun(run: HostedSystem, list: usize): void {
  reportOutputs(run, list);
}

export function moveMember(run: HostedSystem, member: i32, t: f64): void {
  setMemberTime(run, member, t);
}

export function disturbTrigger(run: HostedSystem, member: i32, trigger: i32): void {
  disturbMember(run, member, trigger);
}

/**
 * Reports the arithmetic of Task.Step, or with `repeats` of Task.Steps, to the host. The run has its
 * Shape and Settings, and `scratch` is 4 KiB of zeroed memory. Addresses are those of one float64 lane.
 */
export function traceStep(run: HostedSystem, scratch: usize, repeats: bool): void {
  const s = changetype<TracedSystem>(run),
    method = methodAt(s, Header.Method);
  s.method = changetype<usize>(method);
  readMethod(s, method, changetype<TableauHeader>(s.settings.tableau));
  s.cursor = scratch;
  layOutInterpolant(s, method);
  block.layOutBlock(s, s.shape.surveys ? method.degree : 0, method.slopes);
  if (repeats) takeGridStep(s);
  else tryStep(s);
}

/** Never called: these name the structs that the host reaches through untyped pointers. */
export function runStructs(
  _a: Log,
  _b: Entry,
  _c: Roster,
  _d: Member,
  _e: Scale,
  _f: Series,
): void {}
export function loopStructs(_a: Image, _b: Loop, _c: Stream): void {}
export function callStructs(_a: Shape, _b: Settings): void {}
export function eventStructs(
  _a: History,
  _b: Crossing,
  _c: Mode,
  _d: EventRule,
  _e: TriggerRule,
  _f: SwitchRule,
): void {}
