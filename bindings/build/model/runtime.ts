// The JavaScript of every standalone model: gridstep's own solver bindings, bundled to run on the
// model's module in place of the core. `gridstep build` puts the two constants in front.

import { Shape } from "../../generated/abi.js";
import { odePart } from "../../generated/parts.js";
import { layoutOf } from "../../model/layout.js";
import { indexNames, type Bare, type Widened } from "../../model/names.js";
import type { Numbers } from "../../model/numbers.js";
import type { CallOptions } from "../../solve/call.js";
import type { SeesLists, SkipIfLists, SkipWithoutLists } from "../../solve/overloads.js";
import { solveSystem } from "../../solve/solve.js";
import { Stepper, type StepperOptions } from "../../solve/stepper.js";
import { sweepSystem } from "../../solve/sweep.js";
import type { System } from "../../solve/system.js";
import type {
  Ensemble,
  EventState,
  ListsOf,
  Overrides,
  Solution,
  SolverOptions,
  SpanOptions,
  ValuesOf,
} from "../../solve/types.js";
import { configure as configureCore, type Configuration } from "../../runtime/configure.js";
import { startCore } from "../../runtime/core.js";
import { views } from "../../runtime/memory.js";
import { checkOptions } from "../../runtime/validate.js";
import type { Facts } from "./facts.js";
import type { Dtype, InputName, OutputKey, ParamKey, StateKey } from "./names.js";
import type { Span } from "./static-data.js";

export {
  ArgumentError,
  GridstepError,
  MemoryError,
  ShapeError,
  SolveError,
} from "../../runtime/errors.js";

declare const $facts: Facts;
declare function $compiled(module: unknown): WebAssembly.Module;

type Single = Overrides<StateKey, ParamKey, InputName, number, string>;
type Members = Overrides<StateKey, ParamKey, InputName, number | Numbers, string>;
type Reported = StateKey | OutputKey;
type Point = ValuesOf<StateKey, Dtype>;
type Options<W extends string, V> = SolverOptions<Dtype, Widened<W>> &
  Overrides<StateKey, ParamKey, InputName, V, Widened<W>>;

/** The names that index `state`, `params` and results. */
export type StateName = Bare<StateKey>;
export type ParamName = Bare<ParamKey>;
export type OutputName = Bare<OutputKey>;

const namesOf = <Name>(key: "state" | "params" | "outputs"): readonly Name[] =>
  $facts[key].map(({ name }) => name as Name);

/** In the model's order. Unlike those of `Object.keys`, their type lets them index a `state`. */
export const stateNames: readonly StateName[] = /* @__PURE__ */ namesOf("state");
export const paramNames: readonly ParamName[] = /* @__PURE__ */ namesOf("params");
export const outputNames: readonly OutputName[] = /* @__PURE__ */ namesOf("outputs");

let built: System | undefined;

function system(): System {
  if (built) return built;
  const { inputs, defaults, plans, singleLanes } = $facts;
  // It starts the module.
  odePart();
  const { u8, i32, f64 } = views();
  const read = <T extends Uint8Array | Int32Array | Float64Array>(
    memory: T,
    [address, length]: Span,
  ): T =>
    memory.slice(
      address / memory.BYTES_PER_ELEMENT,
      address / memory.BYTES_PER_ELEMENT + length,
    ) as T;
  const [state, params, outputs] = [
    layoutOf($facts.state, 1),
    layoutOf($facts.params),
    layoutOf($facts.outputs),
  ];
  state.values.set(read(f64, defaults).subarray(0, state.values.length));
  params.values.set(read(f64, defaults).subarray(state.values.length));
  const series = $facts.series.map(({ t, values, interpolate }) => ({
    t: read(f64, t),
    values: read(f64, values),
    interpolate,
  }));
  const lists = plans.map(({ rules, traits }) => ({
    rules: read(i32, rules),
    traits: read(u8, traits),
  }));
  return (built = {
    ...$facts,
    isBuilt: true,
    state,
    params,
    outputs,
    inputNames: indexNames(inputs),
    inputs: series.slice(0, inputs.length),
    tables: series.slice(inputs.length),
    hasPositions: () => true,
    backend(_where, { method, stiffMethod, control, locate }, _states, members) {
      const chosen = locate ? 0 : plans.length - 1;
      const plan = { ...plans[chosen], ...lists[chosen] };
      const shape = [...plan.shape];
      if (members <= 2) shape[Shape.lanes / 4] = singleLanes;
      const isTight = stiffMethod && method.name === "vern7";
      if (control !== $facts.control || isTight) shape[Shape.fused / 4] = 0;
      return {
        ...plan,
        shape,
        warnings: locate || method.partitioned ? plan.warnings : [],
        labels: () => plan.labels,
        compiled: true,
        bytes: 0,
      };
    },
  });
}

/** Uses a `WebAssembly.Module`, or its bytes, that the host loaded itself. Call it first. */
export function instantiate(module: object): void {
  startCore(() => $compiled(module));
}

/** Limits this module's memory, results included. Default: 96 MiB in workerd, else 4 GiB. */
export function configure(options: Pick<Configuration, "maxBytes">): void {
  checkOptions("configure", options, ["maxBytes"]);
  configureCore(options);
}

/** Integrates the model over a span. Throws a `SolveError` if it cannot. */
export function solve<W extends string = never, At extends string = never>(
  options: Options<W, number> & SpanOptions<Widened<At>>,
): Solution<ListsOf<Reported, Dtype>, ValuesOf<Reported, Dtype>, Point> {
  return solveSystem(system(), options as CallOptions) as ReturnType<typeof solve>;
}

/** Integrates the model once for each member. States and parameters given as lists are zipped. */
export function ensemble<W extends string = never, At extends string = never>(
  options: Options<W, number | Numbers> & SpanOptions<Widened<At>>,
): Ensemble<StateKey, Dtype, OutputKey> {
  return sweepSystem(system(), options as CallOptions) as ReturnType<typeof ensemble>;
}

/** A solver that keeps its place, starting at `t` (default 0). Dispose of it when done. */
export function stepper<W extends string = never, Name extends string = string, List = never>(
  options?: Options<W, number> & { t?: number } & SeesLists<Name, List>,
  ...none: SkipIfLists<List, StateKey | ParamKey>
): Stepper<ValuesOf<Reported, Dtype>, Single, EventState<StateKey, Dtype>>;
/** A stepper over many members, which share its time. */
export function stepper<W extends string = never, Name extends string = string, List = never>(
  options: Options<W, number | Numbers> & { t?: number } & SeesLists<Name, List>,
  ...none: SkipWithoutLists<List, true>
): Stepper<ListsOf<Reported, Dtype>, Members, EventState<StateKey, Dtype>>;
export function stepper(options?: StepperOptions): Stepper<unknown, never, unknown> {
  return new Stepper(system(), options);
}
