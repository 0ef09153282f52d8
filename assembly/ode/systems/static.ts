// One trajectory of a system that is a class, with nothing allocated after `allocateSystem`.

import { Extents, Vector } from "../../array/index";
import { staticLength } from "../../extent";
import { fail, Fault } from "../../fault";
import { MAX_DENSE_SIZE } from "../../linear/analysis";
import { alignUp, Allocator } from "../../memory/allocator";
import { begin, drive } from "../drive/driver";
import { memberAt, rosterOf } from "../drive/lane";
import { applySettings, layOut } from "../drive/set-up";
import { getRow, Row } from "../run/block";
import { Control, MAX_STATES, setDefaults } from "../run/settings";
import { Trait } from "../run/shape";
import { Status } from "../run/status";
import { Feature, has, Header, System, Task } from "../run/system";

/** Up to here, scalar code is as fast as vectors and much smaller. */
@inline
const MAX_SCALAR_STATES = 4;

/** The extent of a state that is one number. Its system has `rhs(t: f64, u: T): T`. */
@unmanaged
export class Scalar {
  @inline get value(): i32 {
    return 1;
  }

  /** @internal */
  @inline get isScalar(): bool {
    return true;
  }
}

/**
 * Features that the solver's setters switch on. In a program that never calls the setter, the
 * optimiser sees a constant, and drops the feature's code.
 */
export abstract class Used {
  @lazy static courant: i32 = 0;
  @lazy static classic: i32 = 0;
  @lazy static residue: i32 = 0;
}

/** M is a method: a class with the getters `tableau` and `features`. */
@unmanaged
export class StaticSystem<T, N, S, M> extends System {
  adaptivity: f64;
  courant: f64;
  /** The user's S. */
  equations: usize;
  input: Vector<T, N>;
  output: Vector<T, N>;
  adaptive: bool;

  @inline get features(): i32 {
    const short = staticLength<N>() >= 0 && staticLength<N>() <= MAX_SCALAR_STATES;
    const vectors = short ? 0 : Feature.Vectors;
    return changetype<M>(0).features | Feature.Residue | Feature.Unfused | vectors;
  }

  @inline get unusedFeatures(): i32 {
    const optional = Feature.Courant | Feature.Classic | Feature.Residue;
    return optional & ~(Used.courant | Used.classic | Used.residue);
  }

  @inline get states(): i32 {
    return staticLength<N>() < 0 ? this.shape.states : staticLength<N>();
  }

  @inline get narrow(): bool {
    return sizeof<T>() == 4;
  }

  @inline get lanes(): i32 {
    return 1;
  }

  evaluate(task: Task, input: usize, output: usize): void {
    if (has<M>(Feature.Verlet) && task == Task.Drift) {
      const half = (this.states >> 1) * sizeof<T>();
      return memory.copy(output, input + half, half);
    }
    const equations = changetype<S>(this.equations);
    const t = getRow(this, Row.Time, 0);
    if (isDefined(changetype<N>(0).isScalar)) store<T>(output, equations.rhs(t, load<T>(input)));
    else {
      this.input.data = input;
      this.output.data = output;
      equations.rhs(t, this.input, this.output);
    }
  }

  @inline allocateLater(_bytes: f64): usize {
    return 0;
  }
}

@inline
export function allocateSystem<T, N, S, M>(
  allocator: Allocator,
  length: i32,
): StaticSystem<T, N, S, M> {
  if (changetype<Extents<N>>(0).halo(0)) ERROR("the extent of a solver cannot have a halo");
  const paired = has<M>(Feature.Verlet);
  const input = Vector.over<T, N>(allocator, 0, length);
  const n = input.size;
  if (n < 1 || n > (has<M>(Feature.Rosenbrock) ? MAX_DENSE_SIZE : MAX_STATES) || (paired && n & 1))
    fail(Fault.InvalidSize, n);

  // The first turn only measures.
  const header: usize = Header.StiffMethod,
    positions = paired ? alignUp(n) : 0;
  let address = memory.data(Header.Bytes, 16);
  for (let base: usize = 0; ; base = address + header + positions) {
    const s = changetype<StaticSystem<T, N, S, M>>(address);
    s.shape.states = n;
    s.settings.tableau = changetype<usize>(changetype<M>(0).tableau);
    setDefaults(s.settings, s.narrow, has<M>(Feature.Tolerance));
    const bytes = layOut(s, base);
    if (base) break;
    address = allocator.allocate(<usize>min(<f64>(header + positions) + bytes, <f64>u32.MAX_VALUE));
  }

  const s = changetype<StaticSystem<T, N, S, M>>(address);
  rosterOf(s).members = 1;
  s.input = input;
  s.output = Vector.over<T, N>(allocator, 0, length);
  s.adaptive = has<M>(Feature.Tolerance);
  if (has<M>(Feature.Tolerance)) s.adaptivity = -1;
  if (paired) memory.fill((s.shape.traits = address + header), <u8>Trait.Position, n >> 1);
  return s;
}

@inline
function chooseControl<B>(s: B): void {
  const settings = s.settings;
  settings.control = Control.Fixed;
  if (has<B>(Feature.Courant) && s.courant > 0) {
    settings.control = Control.Courant;
    settings.errorLimit = s.courant;
  } else if (has<B>(Feature.Classic) && s.adaptivity >= 0) {
    if (s.adaptivity > 0) settings.control = Control.Classic;
    settings.errorLimit = s.adaptivity;
  } else if (has<B>(Feature.Tolerance) && s.adaptive) settings.control = Control.Tolerance;
}

/** Advances the system's one member to `end`. */
export function advanceSystem<B>(s: B, end: f64): Status {
  const member = memberAt(s, 0);
  if (!isFinite(end - member.t)) return Status.NonFinite;
  s.settings.end = end;
  s.settings.direction = copysign(1.0, end - member.t);
  chooseControl(s);
  const choosesStep = has<B>(Feature.Tolerance) && s.settings.control != Control.Fixed;
  if (!(member.dt > 0 || (choosesStep && member.dt == 0))) return Status.StepUnderflow;
  if (has<B>(Feature.Tolerance)) applySettings(s);
  begin(s);
  drive(s);
  return member.status;
}
