import type { Control } from "../../generated/abi.js";
import type { Series } from "../../model/inputs.js";
import type { Declared } from "../../model/layout.js";
import type { MethodName } from "../../plan/method.js";
import type { Labels } from "../../solve/labels.js";
import type { System } from "../../solve/system.js";
import type { FloatType, Warning } from "../../solve/types.js";
import type { Span } from "./static-data.js";

/** A back end of the module, as plain data. Its shape is for many members. */
export interface PlanFacts {
  shape: number[];
  rules: Span;
  traits: Span;
  warnings: readonly Warning[];
  labels: Labels;
}

export interface SeriesFacts extends Pick<Series, "interpolate"> {
  t: Span;
  values: Span;
}

/** What a standalone module's JavaScript knows of its model. Lists stay in the module's memory. */
export interface Facts extends Pick<
  System,
  "events" | "triggers" | "mayStop" | "readsDt" | "isLooped" | "isSmooth"
> {
  state: Declared[];
  params: Declared[];
  outputs: Declared[];
  inputs: string[];
  /** The states' values, then the parameters'. */
  defaults: Span;
  /** The inputs', then the tables'. */
  series: SeriesFacts[];
  method: MethodName;
  dtype: FloatType;
  /** The controller that the fused step is for. */
  control: Control;
  /** The lanes for one trajectory. */
  singleLanes: number;
  /** For the module's own options and, if that is another, for calls that do not locate. */
  plans: PlanFacts[];
}
