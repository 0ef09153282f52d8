// A model with its tangents, as a system that the solvers run like any other.

import { countWork } from "../expr/structure.js";
import { FOLLOW_SIZE } from "../generated/abi.js";
import { MAX_VALUES } from "../model/declarations.js";
import { parseModel, rootsOf } from "../model/equations.js";
import { unroll } from "../model/unroll.js";
import type { Point } from "../plan/diagnosis.js";
import { Plan, planLocated } from "../plan/plan.js";
import { carrying, hasSaltations } from "../plan/tangents/saltation.js";
import { Tangents, type Direction } from "../plan/tangents/tangents.js";
import { ArgumentError } from "../runtime/errors.js";
import { modelSystemOf } from "../solve/api.js";
import type { Call } from "../solve/call.js";
import { columnsOf, type Columns } from "../solve/members.js";
import { ModelSystem } from "../solve/model-system.js";
import type { Elements } from "./elements.js";

export const MAX_DIRECTIONS = 256;
/** Of a model that is written out as scalars, with all its tangents. */
const MAX_OPERATIONS = 150_000;
const MAX_CACHED = 8;

export interface Wanted {
  readonly directions: readonly Direction[];
  /** The outputs to keep. Default: all. */
  readonly outputs?: readonly string[];
  /** A filter's model is written out, and with `hasNoise` has the covariance of that too. */
  readonly isFilter?: boolean;
  readonly hasNoise?: boolean;
}

export const modelOf = (where: string, subject: unknown): ModelSystem =>
  modelSystemOf(where, subject) as ModelSystem;

export function directionsOf(
  what: string,
  list: readonly Elements<"state" | "params">[],
  limit = MAX_DIRECTIONS,
): Direction[] {
  const count = list.reduce((sum, each) => sum + each.count, 0);
  if (count > limit)
    throw new ArgumentError(`${what} has ${count} elements; the limit is ${limit}`);
  return list.flatMap(({ key, first, count: length }) =>
    Array.from({ length }, (_, k) => ({ key, element: first + k })),
  );
}

export class TangentSystem extends ModelSystem {
  readonly hasNoise: boolean;

  constructor(
    where: string,
    readonly base: ModelSystem,
    { directions, outputs, isFilter, hasNoise = false }: Wanted,
  ) {
    // A graph of its own, so that the bits depend on no earlier call.
    const given = parseModel({ ...base.equations.spec, ...(outputs && { outputs }) });
    const states = given.state.values.length;
    const copies = (directions.length + 1) * (hasNoise ? 2 : 1);
    const isLooped = base.isLooped && !isFilter && !hasSaltations(base.planFor(true));
    const [size, limit] = isLooped
      ? [states * copies, MAX_VALUES]
      : [(countWork(rootsOf(given)) + states) * copies, MAX_OPERATIONS];
    if (size > limit)
      throw new ArgumentError(
        `${where}: the model and its ${directions.length} derivatives have ${size} ${isLooped ? "states" : "operations"}; the limit is ${limit}`,
      );
    const tangents = new Tangents(
      given.isShaped && !isLooped ? unroll(given) : given,
      directions,
      hasNoise,
    );
    const { equations } = tangents;
    const located = planLocated(equations, carrying(tangents));
    const written =
      located && !located.locates ? located : new Plan(equations, false, carrying(tangents));
    super(
      { ...given, state: equations.state, params: equations.params, outputs: equations.outputs },
      { written, located },
      base.codegen,
    );
    this.hasNoise = hasNoise;
    this.compileEarly();
  }

  /** Whether its states set off events or jumps. */
  get mayJump(): boolean {
    const { switches, triggers } = this.planFor(true);
    return (
      triggers.length > 0 ||
      switches.some(
        ({ jumps, argument }) => jumps && this.planFor(true).frame.readsMovingState(argument),
      )
    );
  }

  override diagnose(point: Point, state: number, event?: number): string | undefined {
    return state < this.base.state.values.length ? super.diagnose(point, state, event) : undefined;
  }

  /** A call of the model as one of this system, whose further states and params have their own values. */
  extend(call: Call): Call {
    const { where, settings, values } = call;
    const plan = this.planFor(true);
    const hasJumps = this.base.planFor(true).switches.some(({ jumps }) => jumps) || !this.isLocated;
    if (
      hasJumps &&
      this.base.state.variables.length &&
      !(settings.locate && plan.locates && !plan.leavesOut)
    ) {
      const cause = settings.locate
        ? "they are too many to locate"
        : "these options do not locate them; use an adaptive method, without locate: false";
      throw new ArgumentError(
        `${where}: the equations jump, which moves their derivatives, and ${cause}`,
      );
    }
    const states = this.state.values.length;
    const extended = ({ columns }: Columns, key: "state" | "params"): Columns => ({
      variables: this[key].variables,
      columns: [...columns, ...columnsOf(this[key]).slice(columns.length)],
    });
    // A tolerance in the units of the states means nothing for their derivatives.
    const atol =
      settings.atol === FOLLOW_SIZE ? FOLLOW_SIZE : new Float64Array(states).fill(FOLLOW_SIZE);
    if (typeof atol !== "number") {
      if (typeof settings.atol === "number") atol.fill(settings.atol, 0, values.states);
      else atol.set(settings.atol);
    }
    return {
      ...call,
      system: this,
      settings: { ...settings, atol },
      values: {
        ...values,
        states,
        state: extended(values.state, "state"),
        params: extended(values.params, "params"),
      },
    };
  }
}

const systems = /* @__PURE__ */ new WeakMap<ModelSystem, Map<string, TangentSystem>>();

/** A model keeps the last few, with their code. */
export function tangentSystemOf(where: string, base: ModelSystem, wanted: Wanted): TangentSystem {
  const kept = systems.get(base) ?? systems.set(base, new Map()).get(base)!;
  const key = JSON.stringify(wanted);
  const system = kept.get(key) ?? new TangentSystem(where, base, wanted);
  kept.delete(key);
  if (kept.set(key, system).size > MAX_CACHED) kept.delete(kept.keys().next().value!);
  return system;
}
