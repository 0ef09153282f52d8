// A plan as the record that the core reads: assembly/ode/run/shape.ts.

import { countOf } from "../expr/axes.js";
import { Entry, Row, Shape, Trait } from "../generated/abi.js";
import { Kind } from "../model/names.js";
import type { Method } from "./method.js";
import { findPartition } from "./partition.js";
import type { Plan } from "./plan.js";
import { wordsOf } from "./records.js";
import { findRegrowing } from "./regrowth.js";

export interface ShapeRecords {
  /** The Shape, without its lanes, whether it is fused, and its addresses. */
  readonly words: number[];
  /** Empty if no state has any. */
  readonly traits: Uint8Array;
}

const countAll = (list: readonly { axes: readonly { size: number }[] }[]): number =>
  list.reduce((sum, { axes }) => sum + countOf(axes), 0);

/** `rows` are those of the plan's lowering. */
export function describeShape(
  plan: Plan,
  method: Method,
  narrow: boolean,
  rows: number,
): ShapeRecords {
  const { frame, equations, triggers, switches, general } = plan;
  const { events } = equations;
  const watched = frame.movingLeaves(general.watched).filter(({ bank }) => bank === Kind.State);
  const words = wordsOf(Shape.BYTES, {
    [Shape.states]: equations.state.values.length,
    [Shape.narrow]: narrow,
    [Shape.parameters]: equations.params.values.length,
    [Shape.inputs]: equations.inputs.length,
    [Shape.rows]: rows - Row.Parameters,
    [Shape.transparent]: true,
    [Shape.readsTime]: plan.readsTime,
    [Shape.readsStep]: plan.readsStep,
    [Shape.omitsPoints]: watched.length < frame.states.filter((leaf) => frame.moves(leaf)).length,
    [Shape.locates]: plan.locates,
    [Shape.kinked]: plan.kinked,
    [Shape.surveys]: plan.surveys,
    [Shape.work]: plan.work,
    [Shape.watchWork]: Math.min(plan.watchWork, 2 ** 31 - 1),
    [Shape.events]: countAll(events),
    [Shape.schedules]: events.some(({ when }) => !when),
    [Shape.triggers]: countAll(triggers.map(({ event }) => events[event])),
    [Shape.switches]: countAll(switches),
    [Shape.firstWatchRow]: frame.firstWatchRow,
    [Shape.simultaneousEvents]: countSimultaneous(plan),
  });
  return { words, traits: describeTraits(plan, method) };
}

function describeTraits({ frame, plain, equations }: Plan, method: Method): Uint8Array {
  const [trait, having] = method.partitioned
    ? [Trait.Position, [...findPartition(frame, plain.slopes).positions]]
    : [Trait.Regrows, method.embedded ? findRegrowing(frame) : []];
  const isNeeded = method.partitioned || having.some(Boolean);
  const traits = new Uint8Array(isNeeded ? equations.state.values.length : 0);
  let end = 0;
  having.forEach((has, i) =>
    traits.fill(has ? trait : Trait.None, end, (end += countOf(frame.states[i].axes))),
  );
  return traits;
}

/** The elements of a shaped event share one entry with the states, and have one without each. */
function countSimultaneous({ equations: { events, state } }: Plan): number {
  const share = Entry.BYTES / (Entry.BYTES + state.values.byteLength);
  return events.reduce((sum, { times, timeTerms, axes }) => {
    const firings = Math.max(1, mostAlike(times) + timeTerms.length);
    return sum + (axes.length ? 1 + Math.ceil(firings * countOf(axes) * share) : firings);
  }, 0);
}

/** The most of some increasing times that only rounding sets apart. */
function mostAlike(times: readonly number[]): number {
  let [most, run] = [0, 0];
  times.forEach((time, i) => {
    run = time - times[i - 1] <= 16 * Number.EPSILON * Math.abs(time) + 1e-300 ? run + 1 : 1;
    most = Math.max(most, run);
  });
  return most;
}
