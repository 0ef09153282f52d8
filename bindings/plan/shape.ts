// A plan as the records that the core reads: assembly/ode/run/shape.ts and events/rules.ts.

import { walk, type Node } from "../expr/graph.js";
import {
  AtStart,
  EventRule,
  Shape,
  SwitchKind,
  SwitchRule,
  TriggerRule,
} from "../generated/abi.js";
import { Kind } from "../model/names.js";
import { countRows } from "./lowering.js";
import type { Method } from "./method.js";
import { findPartition } from "./partition.js";
import type { Plan } from "./plan.js";

/** A record of 32-bit fields, from pairs of a byte offset and a value. */
export function wordsOf(bytes: number, fields: Record<number, number | boolean>): number[] {
  return Array.from({ length: bytes / 4 }, (_, i) => +(fields[4 * i] ?? 0));
}

export interface ShapeRecords {
  /** The Shape, without its lanes, whether it is fused, and its addresses. */
  readonly words: number[];
  readonly positions: Uint8Array;
}

export function describeShape(plan: Plan, method: Method, narrow: boolean): ShapeRecords {
  const { frame, equations, triggers, switches, general } = plan;
  const { events } = equations;
  const watched = frame.movingLeaves(general.watched).filter(({ bank }) => bank === Kind.State);
  const words = wordsOf(Shape.BYTES, {
    [Shape.states]: frame.states.length,
    [Shape.narrow]: narrow,
    [Shape.parameters]: equations.params.length,
    [Shape.inputs]: equations.inputs.length,
    [Shape.rows]: countRows(plan, narrow),
    [Shape.transparent]: true,
    [Shape.readsTime]: plan.readsTime,
    [Shape.readsStep]: plan.readsStep,
    [Shape.omitsPoints]: watched.length < frame.states.filter((leaf) => frame.moves(leaf)).length,
    [Shape.locates]: plan.locates,
    [Shape.kinked]: plan.kinked,
    [Shape.surveys]: plan.surveys,
    [Shape.work]: plan.work,
    [Shape.watchWork]: plan.watchWork,
    [Shape.events]: events.length,
    [Shape.schedules]: events.some(({ when }) => !when),
    [Shape.triggers]: triggers.length,
    [Shape.switches]: switches.length,
    [Shape.firstWatchRow]: frame.firstWatchRow,
    [Shape.simultaneousEvents]: events.reduce(
      (sum, { times, timeTerms }) => sum + Math.max(1, mostAlike(times) + timeTerms.length),
      0,
    ),
  });
  return {
    words,
    positions: method.partitioned
      ? findPartition(frame, plan.plain.slopes).positions
      : new Uint8Array(),
  };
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

/** The states that some event sets, or whose equations read one that is set. */
function findSteered({ frame, equations: { events, slopes } }: Plan): Set<Node> {
  const touched = new Set(events.flatMap(({ set }) => [...set.keys()].map((i) => frame.states[i])));
  for (const node of touched.size ? walk(slopes) : [])
    if (node.args.some((arg) => touched.has(arg))) touched.add(node);
  return new Set(frame.states.filter((leaf, i) => touched.has(leaf) || touched.has(slopes[i])));
}

/** What `Shape.rules` points at. Its length is even. */
export function describeRules(plan: Plan): Int32Array {
  const { frame, triggers, switches, sliding, firstScheduleRow } = plan;
  const { events } = plan.equations;
  const steered = findSteered(plan);
  const records =
    events.length * EventRule.BYTES +
    triggers.length * TriggerRule.BYTES +
    switches.length * SwitchRule.BYTES;
  const firstTable = 8 * Math.ceil(records / 8);
  const rules = new Int32Array(
    firstTable / 4 + 2 * events.reduce((sum, { times }) => sum + times.length, 0),
  );
  let [row, table] = [firstScheduleRow, firstTable];
  const eventWords = events.flatMap(({ stops, set, atStart, times, timeTerms, every }) => {
    const words = wordsOf(EventRule.BYTES, {
      [EventRule.stops]: stops,
      [EventRule.sets]: set.size > 0,
      [EventRule.atStart]: atStart
        ? AtStart.Fire
        : atStart === undefined
          ? AtStart.Warn
          : AtStart.Ignore,
      [EventRule.firstRow]: row,
      [EventRule.rows]: timeTerms.length,
      [EventRule.periodic]: !!every,
      [EventRule.table]: table,
      [EventRule.tableLength]: times.length,
    });
    new Float64Array(rules.buffer, table).set(times);
    row += timeTerms.length + +!!every;
    table += 8 * times.length;
    return words;
  });
  const triggerWords = triggers.flatMap(({ event, kind, direction, value }) =>
    wordsOf(TriggerRule.BYTES, {
      [TriggerRule.event]: event,
      [TriggerRule.kind]: kind,
      [TriggerRule.direction]: direction,
      [TriggerRule.timeOnly]: !frame.readsMovingState(value),
      [TriggerRule.rebounds]: walk([value]).some((node) => steered.has(node)),
    }),
  );
  const switchWords = switches.flatMap((each) =>
    wordsOf(SwitchRule.BYTES, {
      [SwitchRule.kind]: each.kind,
      [SwitchRule.timeOnly]: !frame.readsMovingState(each.argument),
      [SwitchRule.slides]: each.kind >= SwitchKind.Minimum || !!sliding?.slides.has(each),
      [SwitchRule.interacts]: !!sliding?.slides.get(each)?.interacts,
      [SwitchRule.testsEquality]: each.testsEquality,
      [SwitchRule.state]: each.state,
    }),
  );
  rules.set([...eventWords, ...triggerWords, ...switchWords]);
  return rules;
}
