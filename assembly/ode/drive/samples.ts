import { at, put } from "../../memory/list";
import { clampList } from "../events/modes";
import { Phase, watcherAt, watches } from "../events/watch";
import { Buffer, buffer, get, getRow, Row } from "../run/block";
import { logIsFull, logOf, Note, note, noteStates } from "../run/log";
import { System } from "../run/system";
import { completeSlopes, weightsAt } from "../step/interpolant";
import { methodOf } from "../step/method";
import { clockAt, Dial } from "./clock";
import { laneAt } from "./lane";

/** Logs one lane of a buffer as a sample. */
export function logSample<S extends System>(
  s: S,
  lane: i32,
  index: i32,
  t: f64,
  rows: usize,
): void {
  const values = note(s, lane, Note.Sample, t, index);
  noteStates(s, values, rows, lane);
  clampList(s, lane, values);
}

/** Logs the samples that fall in the lane's accepted step. False if the log filled up first. */
export function logSamples<S extends System>(s: S, index: i32): bool {
  const lane = laneAt(s, index),
    member = lane.member,
    log = logOf(s),
    method = methodOf(s),
    slopes = method.slopes,
    bytes = s.bufferBytes,
    end = clockAt(s, index).get(Dial.Time);
  const isCut = watches(s) && watcherAt(s, index).phase == Phase.Located;
  for (; member.nextSample < log.samples; member.nextSample++) {
    const t = at(log.sampleTimes, member.nextSample);
    if ((t - end) * s.settings.direction > 0) break;
    if (logIsFull(s)) return false;
    if (t == end && !isCut) {
      logSample(s, index, member.nextSample, t, buffer(s, Buffer.Next));
      continue;
    }
    if (!lane.interpolated) {
      completeSlopes(s, slopes);
      // The interpolant's own slopes count against each member that needs them.
      member.evaluations += slopes - method.slopesPerTry;
      lane.interpolated = true;
    }
    const h = getRow(s, Row.Step, index);
    const weights = weightsAt(s, (t - getRow(s, Row.Start, index)) / h);
    const values = note(s, index, Note.Sample, t, member.nextSample);
    for (let i = 0; i < s.states; i++) {
      let sum: f64 = 0;
      for (let j = 0, k = s.slopes; j < slopes; j++, k += bytes)
        sum += at(weights, j) * get(s, k, i, index);
      put(values, i, get(s, buffer(s, Buffer.State), i, index) + h * sum);
    }
    if (s.shape.switches) clampList(s, index, values);
  }
  return true;
}
