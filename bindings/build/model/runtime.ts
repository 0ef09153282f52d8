// The JavaScript of every standalone model: gridstep's own solver bindings, bundled to run on the
// model's module in place of the core. `gridstep build` puts the two constants in front.

import { Shape } from "../../generated/abi.js";
import { checkSeries } from "../../model/inputs.js";
import { indexNames } from "../../model/names.js";
import type { Numbers } from "../../model/numbers.js";
import { solveSystem } from "../../solve/solve.js";
import { Stepper, type StepperOptions } from "../../solve/stepper.js";
import { sweepSystem } from "../../solve/sweep.js";
import type { System } from "../../solve/system.js";
import type {
  Ensemble,
  Floats,
  Overrides,
  Solution,
  SolverOptions,
  SpanOptions,
} from "../../solve/types.js";
import { configure as configureCore, type Configuration } from "../../runtime/configure.js";
import { startCore } from "../../runtime/core.js";
import { checkOptions } from "../../runtime/validate.js";
import type { Facts } from "./facts.js";
import type { Dtype, InputName, ParamName, StateName } from "./names.js";

export {
  ArgumentError,
  GridstepError,
  MemoryError,
  ShapeError,
  SolveError,
} from "../../runtime/errors.js";

declare const $facts: Facts;
declare function $compiled(module: unknown): WebAssembly.Module;

type Single = Overrides<StateName, ParamName, InputName>;
type Members = Overrides<StateName, ParamName, InputName, number | Numbers>;
type Options = SolverOptions<Dtype>;

let built: System | undefined;

function system(): System {
  const { states, params, inputs, defaults, series, plans, singleLanes } = $facts;
  return (built ??= {
    ...$facts,
    isBuilt: true,
    stateNames: indexNames(states),
    paramNames: indexNames(params),
    inputNames: indexNames(inputs),
    state: defaults.slice(0, states.length).map(Number),
    params: defaults.slice(states.length).map(Number),
    inputs: series.map((input) => checkSeries("inputs", input)),
    hasPositions: () => true,
    backend(_where, { control, locate }, _states, members) {
      const plan = plans[locate ? 0 : plans.length - 1];
      const shape = [...plan.shape];
      if (members <= 2) shape[Shape.lanes / 4] = singleLanes;
      if (control !== $facts.control) shape[Shape.fused / 4] = 0;
      return {
        ...plan,
        shape,
        warnings: locate || plan.positions.length ? plan.warnings : [],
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
export function solve(
  options: Options & SpanOptions & Single,
): Solution<Record<StateName, Floats<Dtype>>, Record<StateName, number>> {
  return solveSystem(system(), options) as ReturnType<typeof solve>;
}

/** Integrates the model once for each member. States and parameters given as lists are zipped. */
export function ensemble(options: Options & SpanOptions & Members): Ensemble<StateName, Dtype> {
  return sweepSystem(system(), options) as Ensemble<StateName, Dtype>;
}

/** A solver that keeps its place, starting at `t` (default 0). Dispose of it when done. */
export function stepper(
  options?: Options & Single & { t?: number },
): Stepper<Record<StateName, number>, Single>;
/** A stepper over many members, which share its time. */
export function stepper(
  options: Options & Members & { t?: number },
): Stepper<Record<StateName, Floats<Dtype>>, Members>;
export function stepper(options?: StepperOptions): Stepper<unknown, never> {
  return new Stepper(system(), options);
}
