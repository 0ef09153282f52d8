import { Control, FOLLOW_SIZE, TIGHT_RTOL } from "../generated/abi.js";
import { ArgumentError, ShapeError } from "../runtime/errors.js";
import { checkChoice, isRecord, reject } from "../runtime/validate.js";
import { checkMethod } from "../plan/method.js";
import { byName, forNamed } from "../model/names.js";
import { checkNumbers, listOf } from "../model/numbers.js";
import { solverOptions } from "./option-table.js";
import type { Scheme, System } from "./system.js";
import type { SolverOptions } from "./types.js";

/** Solver options, checked and with their defaults. */
export interface Settings extends Scheme {
  /** 0 lets the solver choose. */
  readonly dt: number;
  readonly maxDt: number;
  readonly rtol: number;
  /** FOLLOW_SIZE where none is given. */
  readonly atol: number | Float64Array;
  readonly errorLimit: number;
  readonly maxSteps: number;
  readonly minSteps: number;
  readonly maxWork: number;
  readonly convergenceResidue: number;
  readonly divergenceResidue: number;
}

/** The keys that a call accepts: the solver's own and `others`. */
export const optionNames = (...others: string[]): string[] => [
  ...others,
  ...Object.keys(solverOptions).filter((name) => name !== "saveAt"),
];

type NumberOption = Exclude<keyof SolverOptions, "method" | "dtype" | "adaptive" | "locate">;

/** Checks one number against its row of the table. */
export function checkNumber(where: string, name: NumberOption, value: unknown): number {
  const { type, default: fallback } = solverOptions[name];
  const mayBeInfinite = fallback === Infinity || type === "count";
  const valid =
    typeof value === "number" &&
    (type === "positive" ? value > 0 : value >= 0) &&
    (value < Infinity || mayBeInfinite) &&
    (type !== "count" || value === Math.floor(value));
  if (valid) return value;
  const expected =
    type === "count" ? "a whole number" : `a ${type === "positive" ? type : "non-negative"} number`;
  return reject(`${where}: ${name}`, expected, value);
}

function numberOption(where: string, name: NumberOption, value: unknown, narrow = false): number {
  if (value !== undefined) return checkNumber(where, name, value);
  const row = solverOptions[name];
  return ((narrow && row.float32Default) || row.default || 0) as number;
}

export function checkScheme(where: string, system: System, options: SolverOptions): Scheme {
  const refuse = (problem: string): never => {
    throw new ArgumentError(`${where}: ${problem}`);
  };
  for (const key of system.isBuilt ? (["method", "dtype"] as const) : []) {
    if ((options[key] ?? system[key]) === system[key]) continue;
    refuse(`this module was built with --${key} ${system[key]}, and has no other`);
  }
  const named = options.method ?? system.method ?? solverOptions.method.default;
  const method = checkMethod(`${where}: method`, named);
  const dtype = checkChoice(
    `${where}: dtype`,
    options.dtype ?? system.dtype ?? solverOptions.dtype.default,
    ["float64", "float32"],
  );
  const { adaptive = method.embedded, adaptivity, courant, locate = true } = options;
  if (typeof locate !== "boolean") reject(`${where}: locate`, "true or false", locate);
  if (typeof adaptive !== "boolean") reject(`${where}: adaptive`, "true or false", adaptive);
  if (adaptive && !method.embedded)
    refuse(
      `${method.name || "a tableau without bHat"} has no error estimate, so it cannot be adaptive`,
    );

  let control = adaptive ? Control.Tolerance : Control.Fixed;
  if (adaptivity !== undefined) {
    if (method.name !== "merson") refuse('adaptivity needs the method "merson"');
    control =
      checkNumber(where, "adaptivity", adaptivity) && adaptive ? Control.Classic : Control.Fixed;
  }
  if (numberOption(where, "courant", courant)) {
    if (method.name !== "euler") refuse('courant needs the method "euler"');
    control = Control.Courant;
  }
  if (method.partitioned && !system.hasPositions?.())
    refuse(
      `${method.name} needs a model whose positions have equations that read only velocities, as in x' = v`,
    );
  // Equations that read the step would give another answer with other steps.
  const mayTurnStiff = named === "auto" && control === Control.Tolerance && !system.readsDt;
  const isTight = !!options.rtol && options.rtol < TIGHT_RTOL && dtype === "float64";
  return {
    method: mayTurnStiff && isTight && system.isSmooth ? checkMethod(where, "vern7") : method,
    stiffMethod: mayTurnStiff ? checkMethod(where, "rodas5p") : undefined,
    control,
    narrow: dtype === "float32",
    locate: locate && (control === Control.Tolerance || control === Control.Classic),
  };
}

export function checkSettings(
  where: string,
  system: System,
  states: number,
  options: SolverOptions,
): Settings {
  const { method, stiffMethod, control, narrow, locate } = checkScheme(where, system, options);
  const maxDt = numberOption(where, "maxDt", options.maxDt);
  const dt = Math.min(numberOption(where, "dt", options.dt), maxDt);
  if (!dt && (control === Control.Fixed || control === Control.Courant || system.readsDt)) {
    const why = system.readsDt
      ? "the equations read it"
      : `${method.name || "the method"} steps by it`;
    throw new ArgumentError(`${where}: dt is required, since ${why}`);
  }
  const rtol = numberOption(where, "rtol", options.rtol, narrow);
  const atol = checkAtol(where, system, states, options);
  const hasZero = typeof atol === "number" ? !atol : atol.includes(0);
  if (rtol === 0 && hasZero && control === Control.Tolerance) {
    throw new ArgumentError(`${where}: rtol and atol cannot both be 0`);
  }
  return {
    method,
    stiffMethod,
    control,
    narrow,
    locate,
    dt,
    maxDt,
    rtol,
    atol,
    errorLimit: options.adaptivity ?? options.courant ?? 0,
    maxSteps: numberOption(where, "maxSteps", options.maxSteps),
    minSteps: numberOption(where, "minSteps", options.minSteps),
    maxWork: numberOption(where, "maxWork", options.maxWork),
    convergenceResidue: numberOption(where, "convergenceResidue", options.convergenceResidue),
    divergenceResidue: numberOption(where, "divergenceResidue", options.divergenceResidue),
  };
}

function checkAtol(
  where: string,
  system: System,
  states: number,
  options: SolverOptions,
): number | Float64Array {
  const { atol } = options;
  const one = (value: unknown): number =>
    value === undefined ? FOLLOW_SIZE : checkNumber(where, "atol", value);
  if (listOf(atol)) {
    const list = checkNumbers(`${where}: atol`, atol);
    if (list.length !== states)
      throw new ShapeError(`${where}: atol has ${list.length} entries for ${states} states`);
    return Float64Array.from(list, one);
  }
  if (!isRecord(atol) || !system.state) return one(atol);
  const each = new Float64Array(states).fill(one(undefined));
  const { names, variables } = system.state;
  forNamed(`${where}: atol`, atol, names, (i, value) => {
    const { offset, size } = variables[i];
    each.fill(one(value), offset, offset + size);
  });
  return each;
}

/** The solver's own options, already checked, as plain JSON that means the same. */
export function plainOptions(
  { state, method }: System,
  options: SolverOptions,
  { atol }: Settings,
): SolverOptions {
  const orNothing = (value: number): number | undefined =>
    value === FOLLOW_SIZE ? undefined : value;
  const given: Record<string, unknown> = {
    ...options,
    // A later release may have another default.
    method: options.method ?? method ?? solverOptions.method.default,
    atol:
      typeof atol === "number"
        ? orNothing(atol)
        : atol.includes(FOLLOW_SIZE)
          ? byName(state!.names, (i) => orNothing(atol[state!.variables[i].offset]))
          : atol,
  };
  const own = Object.fromEntries(optionNames().map((name) => [name, given[name]]));
  const plain = (key: string, value: unknown): unknown => {
    // JSON has no Infinity, which is the default of every limit but these.
    if (value === Infinity) return key.endsWith("Steps") ? Number.MAX_SAFE_INTEGER : undefined;
    return listOf(value) && !Array.isArray(value) ? Array.from(checkNumbers(key, value)) : value;
  };
  return JSON.parse(
    JSON.stringify(own, function (key) {
      return plain(key, this[key]);
    }),
  );
}
