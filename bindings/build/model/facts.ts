import type { Control } from "../../generated/abi.js";
import type { MethodName } from "../../plan/method.js";
import type { Labels, System } from "../../solve/system.js";
import type { FloatType, Warning } from "../../solve/types.js";

/** A back end of the module, as plain data. Its shape is for many members. */
export interface PlanFacts {
  shape: number[];
  rules: number[];
  positions: number[];
  warnings: readonly Warning[];
  labels: Labels;
}

/** What a standalone module's JavaScript knows of its model. */
export interface Facts extends Pick<System, "triggers" | "mayStop" | "readsDt"> {
  states: string[];
  params: string[];
  inputs: string[];
  /** The states' values, then the parameters', as text, since JSON has no NaN or infinity. */
  defaults: string[];
  series: { t: number[]; values: number[]; interpolate: string }[];
  method: MethodName;
  dtype: FloatType;
  /** The controller that the fused step is for. */
  control: Control;
  /** The lanes for one trajectory. */
  singleLanes: number;
  /** For the module's own options and, if that is another, for calls that do not locate. */
  plans: PlanFacts[];
}
