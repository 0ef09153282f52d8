// The stages that every kind of method is made of.

import { at } from "../../memory/list";
import { add, multiply, splat } from "../../simd/pack";
import { Buffer, buffer, Row, row, slope } from "../run/block";
import { copyBuffer, copyBuffers, overLanes, read, write } from "../run/packs";
import { compensates, Feature, has, System, Task } from "../run/system";
import { combine } from "./combine";
import { methodOf } from "./method";
import { triangleRow } from "./tableau";

@unmanaged
class StageTime {
  @inline at<V, S>(s: S, i: usize, node: f64): void {
    let time = read<V>(row(s, node == 1 ? Row.End : Row.Start) + i);
    if (node != 0 && node != 1)
      time = add<f64, V>(
        time,
        multiply<f64, V>(splat<f64, V>(node), read<V>(row(s, Row.Step) + i)),
      );
    write<V>(row(s, Row.Time) + i, time);
  }
}

/** Sets Row.Time to the fraction `node` of the step. At 1 that is its end exactly. */
export function setTime<S extends System>(s: S, node: f64): void {
  overLanes<StageTime, S>(s, node);
}

@inline
export function evaluateSlope<S extends System>(s: S, input: usize, output: usize): void {
  s.evaluate(has<S>(Feature.Sliding) ? s.slopeTask : Task.Slope, input, output);
}

/** Sets Row.Time for slope number `stage`, and returns the buffer with the states there. */
@inline
export function locateStage<S extends System>(s: S, stage: i32): usize {
  const method = methodOf(s);
  let input = buffer(s, Buffer.State);
  let node: f64 = 0;
  if (stage == method.stages) {
    input = buffer(s, Buffer.Next);
    node = 1;
  } else if (stage) {
    const coefficients = triangleRow(method.rows, stage);
    combine(s, buffer(s, Buffer.Trial), input, coefficients + 8, stage);
    input = buffer(s, Buffer.Trial);
    node = at(coefficients, 0);
  }
  if (!has<S>(Feature.Members) || s.shape.readsTime) overLanes<StageTime, S>(s, node);
  return input;
}

/** Evaluates slope number `stage` from those before it. */
export function evaluateStage<S extends System>(s: S, stage: i32): void {
  evaluateSlope(s, locateStage(s, stage), slope(s, stage));
}

@inline
export function reusesSlope<S extends System>(s: S): bool {
  return has<S>(Feature.Tolerance | Feature.Surveys) && methodOf(s).isFirstSameAsLast;
}

/** Makes the end of the step the start of the next, for all lanes. */
@inline
export function moveOn<S extends System>(s: S): void {
  copyBuffers(s, Buffer.State, Buffer.Next);
  if (compensates(s)) copyBuffers(s, Buffer.Carry, Buffer.NextCarry);
  if (reusesSlope(s)) copyBuffer(s, slope(s, 0), slope(s, methodOf(s).stages));
}
