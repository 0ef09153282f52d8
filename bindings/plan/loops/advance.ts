// Task.Advance: a Verlet step of a shaped model as one task, traced with a row for each variable. What
// only the interpolant needs drops out, and with it the forces at the start of the step.

import { substitute, type Node } from "../../expr/graph.js";
import { Buffer, Control, Op, Shape } from "../../generated/abi.js";
import { Kind } from "../../model/names.js";
import { isRounded, Memory, type Assignment } from "../frame.js";
import type { Method } from "../method.js";
import { findPartition } from "../partition.js";
import type { Plan } from "../plan.js";
import { wordsOf } from "../records.js";
import { assignmentsOf } from "../tasks.js";
import { trace, type Recorder } from "../trace.js";

/** The stages of other methods would each be computed twice: for the next stage, and for the sum. */
export const fusesAdvance = (plan: Plan, method: Method): boolean =>
  method.partitioned && !plan.surveys;

/** Its values read only the run's memory. */
export function fuseAdvance(plan: Plan, method: Method, narrow: boolean): Assignment[] {
  const { frame } = plan;
  const { graph } = frame.algebra;
  const cell = (buffer: number, state: number): Node => frame.cell(Memory.Block, buffer, state);
  // Types are settled in the kernels, so this graph only marks where to round.
  const convert = ({ bank, offset }: Node, value: Node): Node =>
    narrow && (bank === Memory.Block || isRounded(offset))
      ? graph.shaped(`r${value.id}`, Op.Narrow, [value], value.axes)
      : value;
  const recorder: Recorder = {
    graph,
    row: (row) => frame.row(row),
    cell,
    convert,
    evaluate(task, input, output, read) {
      function replace(node: Node): Node | undefined {
        const inRows = frame.inRows(node);
        if (inRows) return substitute(graph, [inRows], replace)[0];
        if (node.bank === Kind.State) return read(cell(input, node.offset));
        return node.bank === Memory.Row ? read(node) : undefined;
      }
      const slopes = assignmentsOf(plan, task, { degree: 0, narrow }).map(([, value]) => value);
      return substitute(graph, slopes, replace).map((value, i) => [
        cell(output, i),
        convert(cell(output, i), value),
      ]);
    },
  };
  const words = wordsOf(Shape.BYTES, {
    [Shape.states]: frame.states.length,
    [Shape.narrow]: narrow,
    [Shape.readsTime]: plan.readsTime,
  });
  const { positions } = findPartition(frame, plan.plain.slopes);
  const { stored } = trace(recorder, { words, traits: positions }, method, Control.Fixed, false);
  return (narrow ? [Buffer.Next, Buffer.NextCarry] : [Buffer.Next]).flatMap((buffer) =>
    frame.states.map((_, i): Assignment => [cell(buffer, i), stored.get(cell(buffer, i))!]),
  );
}
