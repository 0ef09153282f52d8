import {
  Family,
  MAX_STAGES,
  Method as MethodRecord,
  MethodId as Id,
  TableauHeader,
} from "../generated/abi.js";
import { odePart } from "../generated/parts.js";
import { checkNumbers } from "../model/numbers.js";
import { ArgumentError } from "../runtime/errors.js";
import { views, withScratch } from "../runtime/memory.js";
import { checkChoice, checkInteger, checkOptions, isRecord, reject } from "../runtime/validate.js";

/** The built-in integration methods. "auto" is tsit5 or vern7, and rodas5p where that is cheaper. */
export type MethodName =
  | "auto"
  | "euler"
  | "midpoint"
  | "heun"
  | "rk4"
  | "merson"
  | "bs3"
  | "dopri5"
  | "tsit5"
  | "vern7"
  | "rodas5p"
  | "verlet";

/** An explicit Runge–Kutta method of up to 32 stages. */
export interface Tableau {
  /** One row per stage: its entries below the diagonal, or the whole row. */
  a: readonly (readonly number[])[];
  b: readonly number[];
  /** Each from 0 to 1. */
  c: readonly number[];
  /** Weights of an embedded method, which make the step adaptive. */
  bHat?: readonly number[];
  order: number;
}

const ids: Record<MethodName, Id> = {
  auto: Id.Tsit5,
  euler: Id.Euler,
  midpoint: Id.Midpoint,
  heun: Id.Heun,
  rk4: Id.Rk4,
  merson: Id.Merson,
  bs3: Id.Bs3,
  dopri5: Id.Dopri5,
  tsit5: Id.Tsit5,
  vern7: Id.Vern7,
  rodas5p: Id.Rodas5p,
  verlet: Id.Verlet,
};

export const methodNames = /* @__PURE__ */ Object.keys(ids) as MethodName[];

/** A method: the list of numbers that assembly/ode/step/tableau.ts lays down, and what its kind is like. */
export interface Method {
  /** Empty for a user's tableau. */
  readonly name: string;
  /** The core's own copy, or 0 if `numbers` must be copied in. */
  readonly pointer: number;
  readonly numbers: Float64Array;
  readonly stages: number;
  /** Of the interpolant. */
  readonly degree: number;
  readonly implicit: boolean;
  readonly partitioned: boolean;
  /** It has an error estimate. */
  readonly embedded: boolean;
}

function read(name: string, pointer: number): Method {
  const kind = odePart().describeMethod(pointer) >>> 0;
  const { u8, u32, f64 } = views();
  const field = (offset: MethodRecord): number => u32[(kind + offset) >>> 2];
  const [stages, slopes] = [field(MethodRecord.stages), field(MethodRecord.slopes)];
  const rows = slopes > stages + 1 ? slopes : stages;
  const errorWeights = field(MethodRecord.errorWeights) >>> 3;
  return {
    name,
    pointer: name ? pointer : 0,
    numbers: f64.slice(pointer >>> 3, (field(MethodRecord.rows) >>> 3) + (rows * (rows + 1)) / 2),
    stages,
    degree: field(MethodRecord.degree),
    implicit: !!u8[kind + MethodRecord.implicit],
    partitioned: !!u8[kind + MethodRecord.partitioned],
    // Euler's weights measure the Courant limit, and estimate no error.
    embedded:
      name !== "euler" && f64.subarray(errorWeights, errorWeights + stages + 1).some(Boolean),
  };
}

const builtIn: Method[] = [];

/** For "auto", the method that it starts with. */
export function checkMethod(what: string, method: unknown): Method {
  if (isRecord(method)) {
    const numbers = tableauNumbers(what, method);
    return withScratch(numbers.byteLength, what, (pointer) => {
      views().f64.set(numbers, pointer >>> 3);
      return read("", pointer);
    });
  }
  // The nearest spelling would be rk4, which is not adaptive.
  if (typeof method === "string" && /^(rk|ode)45$/i.test(method))
    throw new ArgumentError(`${what}: ${method} is called "dopri5" here`);
  const name = checkChoice(what, method, methodNames);
  const index = ids[name];
  return (builtIn[index] ??= read(name === "auto" ? "tsit5" : name, odePart().tableauOf(index)));
}

function tableauNumbers(what: string, tableau: Record<string, unknown>): Float64Array {
  checkOptions(what, tableau, ["a", "b", "c", "bHat", "order"]);
  const fail = (problem: string): never => {
    throw new ArgumentError(`${what}: ${problem}`);
  };
  const list = (name: string, value: unknown, length?: number): number[] => {
    const numbers = Array.from(checkNumbers(`${what}.${name}`, value));
    if (!numbers.every(Number.isFinite)) reject(`${what}.${name}`, "finite", numbers);
    if (length && numbers.length !== length)
      fail(`${name} has ${numbers.length} entries, but b has ${length}`);
    return numbers;
  };
  const b = list("b", tableau.b);
  let stages = checkInteger(`${what}: the number of stages`, b.length, 1, MAX_STAGES);
  const c = list("c", tableau.c, stages);
  const bHat = tableau.bHat === undefined ? b : list("bHat", tableau.bHat, stages);
  const order = checkInteger(`${what}.order`, tableau.order, 1, MAX_STAGES);
  const { a } = tableau;
  if (!Array.isArray(a) || a.length > stages || a.length < stages - 1)
    reject(`${what}.a`, `a list of ${stages} rows`, a);

  // The empty first row may be left out.
  const rows = (a.length < stages ? [[], ...a] : a).map((entries, i) => {
    const row = list(`a[${i}]`, entries);
    if (row.slice(i).some(Boolean))
      fail(`a[${i}] has entries on or above the diagonal; only explicit methods can be given`);
    if (c[i] < 0 || c[i] > (i && 1))
      fail(`c[${i}] is ${c[i]}; c starts with 0 and stays from 0 to 1`);
    return [c[i], ...Array.from({ length: i }, (_, j) => row[j] ?? 0)];
  });
  for (const [name, weights] of Object.entries({ b, bHat })) {
    const sum = weights.reduce((total, weight) => total + weight);
    if (Math.abs(sum - 1) > 1e-6) fail(`${name} sums to ${sum}, not 1`);
  }

  const errors = [...b.map((weight, i) => weight - bHat[i]), 0];
  // A last stage at the new state is the next step's first.
  const [node, ...last] = rows[stages - 1];
  if (node === 1 && b.every((weight, i) => weight === (last[i] ?? 0))) stages--;

  const header = [];
  header[TableauHeader.family / 8] = Family.Explicit;
  header[TableauHeader.order / 8] = order;
  header[TableauHeader.stages / 8] = stages;
  header[TableauHeader.slopes / 8] = stages + 1;
  header[TableauHeader.denseTerms / 8] = 0;
  return Float64Array.from(
    [header, b.slice(0, stages), errors.slice(0, stages + 1), ...rows].flat(),
  );
}
