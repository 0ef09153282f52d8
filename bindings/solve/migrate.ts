// Checkpoints of format version 1, as version 2.

import { Progress, Shape } from "../generated/abi.js";
import type { Run } from "./run.js";
import type { Checkpoint } from "./snapshot.js";
import type { SolverOptions } from "./types.js";

/** Version 1 always stored `atol`, but left out a method that was the default of its time. */
export const migrateOptions = (options: SolverOptions): SolverOptions => ({
  ...options,
  method: options.method ?? "tsit5",
});

/** What to read for one of version 2's arrays. `sameTriggers`: each event has the one function that it had. */
export function migrateArray(
  run: Run,
  arrays: Checkpoint["arrays"],
  name: string,
  length: number,
  sameTriggers: boolean,
): Float64Array {
  const filled = (value: number): Float64Array => new Float64Array(length).fill(value);
  if (name === "mode_progress") return filled(Progress.Unset);
  if (name === "crossing_lastFlight" || name === "member_lastScheduled") return filled(Infinity);
  // A function without a side takes one at the next step, and does not fire.
  if (name.startsWith("crossing_") && !sameTriggers)
    return filled(name === "crossing_lastFired" ? Infinity : 0);
  if (name === "member_armed" && !run.shape(Shape.events)) return filled(0);
  const isNew =
    /^(mode_|scale_|crossing_speed)|^member_(stiff|nextCheck|methodSince|checkedAt|setbacks|warned)/.test(
      name,
    );
  return isNew ? filled(0) : arrays[name === "crossing_rebound" ? "crossing_turned" : name];
}
