// What `maxWork` limits besides the steps, which the core counts.

import { SolveError } from "../runtime/errors.js";
import type { Call } from "./call.js";

/** How far set-up, a search or an instant may go past `maxWork`, so that any budget finishes ordinary ones. */
export const MAX_OVERRUN = 2 ** 22;

/** Refuses a model whose set-up alone is past the budget, before any of it is done. */
export function checkFirstWork({ where, system: { firstWork = 0 }, settings }: Call): void {
  if (firstWork <= Math.max(settings.maxWork, MAX_OVERRUN)) return;
  throw new SolveError(
    `${where}: the model's constants and one evaluation take ${firstWork} operations, more than maxWork (${settings.maxWork}); raise it, or ask for less`,
    "max-work",
    NaN,
    undefined,
  );
}

/** How many reports of the outputs the budget has room for, once `work` is spent. */
export const reportsLeft = ({ system: { outputWork }, settings }: Call, work: number): number =>
  outputWork
    ? Math.max(Math.floor((settings.maxWork + MAX_OVERRUN - work) / outputWork), 0)
    : Infinity;
