// The model, its fit, and how far to trust that.

import { model, solve } from "gridstep";
import { fit } from "gridstep/data";
import { meanings } from "./equations.js";
import { constant, mean, rootMeanSquare, valueAt } from "./lists.js";

/** Enough for any sane model, and a pause of seconds for one that is not. */
export const MAX_WORK = 2e9;

export const heatedModel = (equations) =>
  model({
    state: { T: 0, warmth: 0 },
    params: { tau: 1, lag: 1, gain: 0, coupling: 0, base: 0, thermostat: 0, setpoint: 0, swing: 1 },
    inputs: { heater: constant(0), other: constant(0) },
    // The log has what the heater did. In a forecast, a thermostat may turn it down across `swing`.
    define: { heat: "heater*(1 - thermostat*clamp((T - setpoint)/swing + 0.5, 0, 1))" },
    equations,
  });

/** A fit that runs out of work still has its best point, with a warning that it has not converged. */
function bestFit(building, options) {
  try {
    return fit(building, options);
  } catch (error) {
    if (error.reason === "max-work" && error.partial) return error.partial;
    throw error;
  }
}

export function fitModel(equations, readings, inputs, unused) {
  const { t, values } = readings;
  const span = t.at(-1) - t[0];
  const text = Object.values(equations).join(" ");
  const words = new Set(text.match(/\w+/g));
  const starts = { tau: span / 10, lag: span / 100, base: mean(values) };
  const shortest = { min: span / t.length / 100 };
  const names = Object.keys(meanings).filter((name) => words.has(name) && !unused.includes(name));
  const limits = { tau: shortest, lag: shortest };
  const states = unused.includes("lag") ? ["T"] : ["T", "warmth"];
  const building = heatedModel(equations);
  const fitFrom = (params) =>
    bestFit(building, {
      observe: { T: readings },
      inputs,
      params,
      state: { T: values[0], warmth: valueAt(inputs.heater, t[0]) },
      estimate: Object.fromEntries([...names, ...states].map((name) => [name, limits[name] ?? {}])),
      maxWork: MAX_WORK,
    });
  let result = fitFrom(starts);
  // Two lags in a row look the same in either order. Unless the log objects, the room's is the longer.
  const { tau, lag } = result.values;
  if (lag > tau) {
    const found = Object.fromEntries(names.map((name) => [name, result.values[name]]));
    const swapped = fitFrom({ ...found, tau: lag, lag: tau });
    if (swapped.sumOfSquares < 1.001 * result.sumOfSquares) result = swapped;
  }
  return { result, names, timescale: Math.min(result.values.tau ?? starts.tau, span) };
}

/**
 * Standard errors take residuals to be independent, and those of a real log come in runs. This is by
 * how much that understates them: the root of the number of readings that count as one.
 */
export function understatement(residuals) {
  const covariance = (lag) =>
    residuals.reduce((sum, x, k) => (k < lag ? 0 : sum + x * residuals[k - lag]), 0);
  const variance = covariance(0);
  let run = 1;
  for (let lag = 1, next; (next = covariance(lag)) > 0; lag++) run += (2 * next) / variance;
  return Math.sqrt(run);
}

/** By how much a fit to the first two thirds of the readings misses the rest. */
export function heldOutError(equations, { t, values }, inputs, unused) {
  const known = Math.round((2 * t.length) / 3);
  const early = { t: t.slice(0, known), values: values.slice(0, known) };
  const { result } = fitModel(equations, early, inputs, unused);
  const { series } = solve(result.model, {
    span: [t[0], t.at(-1)],
    saveAt: t.slice(known),
    maxWork: MAX_WORK,
  });
  return rootMeanSquare(series.T.map((T, k) => T - values[known + k]));
}
