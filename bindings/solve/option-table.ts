import {
  DEFAULT_ATOL,
  DEFAULT_ATOL_32,
  DEFAULT_MAX_STEPS,
  DEFAULT_RTOL,
  DEFAULT_RTOL_32,
} from "../generated/abi.js";
import type { SolverOptions } from "./types.js";

/** One row of `solverOptions`. */
export interface OptionDescription {
  /** "positive" and "count" are numbers; "times" and "tolerance" may be lists. */
  readonly type:
    "method" | "dtype" | "boolean" | "positive" | "non-negative" | "count" | "tolerance" | "times";
  /** Absent where the solver chooses, or the option is off. */
  readonly default?: string | number | boolean;
  /** The default in float32, where it differs. */
  readonly float32Default?: number;
  readonly description: string;
}

/** Every solver option. Calls, the command line and `readSolverOptions` all go by this table. */
export const solverOptions: Readonly<Record<keyof SolverOptions | "saveAt", OptionDescription>> = {
  method: { type: "method", default: "auto", description: "the integration method" },
  dt: { type: "positive", description: "the fixed step, or the first adaptive step" },
  maxDt: { type: "positive", default: Infinity, description: "the largest step" },
  rtol: {
    type: "non-negative",
    default: DEFAULT_RTOL,
    float32Default: DEFAULT_RTOL_32,
    description: "relative tolerance",
  },
  atol: {
    type: "tolerance",
    default: DEFAULT_ATOL,
    float32Default: DEFAULT_ATOL_32,
    description:
      "absolute tolerance, also per state; unless given, the default times the size that each reaches",
  },
  adaptive: { type: "boolean", description: "false steps by dt" },
  locate: { type: "boolean", default: true, description: "land on jumps and narrow features" },
  saveAt: { type: "times", description: "steps, end, a spacing or a list of times" },
  dtype: { type: "dtype", default: "float64", description: "the type of the states" },
  maxSteps: { type: "count", default: DEFAULT_MAX_STEPS, description: "the most steps per member" },
  minSteps: { type: "count", default: 0, description: "steps before the residue is tested" },
  maxWork: {
    type: "positive",
    default: Infinity,
    description: "the most operations for all members",
  },
  convergenceResidue: {
    type: "non-negative",
    default: 0,
    description: "stop as steady below this residue",
  },
  divergenceResidue: {
    type: "positive",
    default: Infinity,
    description: "fail above this residue",
  },
  adaptivity: {
    type: "non-negative",
    description: "merson: the largest error per step, in place of tolerances",
  },
  courant: { type: "non-negative", default: 0, description: "euler: the largest change per step" },
};
