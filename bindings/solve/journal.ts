// Reads a run's log: hands samples on, keeps events, and words warnings and the causes of failures.

import { Entry, Member, Note, Status } from "../generated/abi.js";
import type { Series } from "../model/inputs.js";
import { headOf, nameAt, variableAt } from "../model/layout.js";
import { views } from "../runtime/memory.js";
import { EVENT_BYTES, stateBytes, type Fired } from "./fired.js";
import { describeLabel, findElement, textOf } from "./labels.js";
import type { Run } from "./run.js";
import type { Warning } from "./types.js";

/** What takes a run's samples. Members are counted within the run, and `at` indexes `f64`. */
export interface SampleSink {
  add(member: number, sample: number, t: number, f64: Float64Array, at: number): void;
  /** Takes a copy of some entries, all of them samples, in place of an `add` for each. */
  addEntries?(entries: Float64Array): void;
  /** The member's states at the start are these, not the ones given. */
  restart(member: number, f64: Float64Array, at: number): void;
  /** The member's samples after the start are void. */
  retract(member: number): void;
}

interface Cause {
  readonly note: Note;
  readonly index: number;
  readonly other: number;
  readonly t: number;
  readonly state: Float64Array;
}

export function addWarning(warnings: Warning[], warning: Warning): void {
  if (!warnings.some(({ message }) => message === warning.message)) warnings.push({ ...warning });
}

/** Lanes log side by side; sorting makes the order the same for any layout. */
export const sortWarnings = (warnings: Warning[]): Warning[] =>
  warnings.sort((a, b) => (a.message < b.message ? -1 : 1));

export class Journal {
  readonly fired: Fired = { pieces: [], count: 0, bytes: 0 };
  readonly warnings: Warning[] = [];
  /** What the run's member 0 is called in the events. */
  firstMember = 0;
  /** The inputs that the run has now. */
  inputs: readonly Series[];
  private causes: Map<number, Cause> | undefined;
  private noted: Set<number> | undefined;

  constructor(
    public run: Run,
    private readonly samples?: SampleSink,
  ) {
    this.inputs = run.call.inputs;
    run.backend.warnings?.forEach((warning) => addWarning(this.warnings, warning));
  }

  read(start: number, end: number, events: number): void {
    const { run, samples } = this;
    const { states } = run;
    const { i32, f64 } = views();
    const stride = Entry.BYTES / 8 + states;
    const keep = (entries: Float64Array): unknown =>
      this.fired.pieces.push({ first: this.firstMember, entries });
    this.fired.count += events;
    if (events) this.fired.bytes += events * (EVENT_BYTES + stateBytes(run.call.system));
    if (end - start === 8 * stride * events) return void keep(f64.slice(start >>> 3, end >>> 3));
    if (samples?.addEntries) {
      const first = start;
      while (start < end && i32[(start + Entry.note) >>> 2] === Note.Sample) start += 8 * stride;
      if (start > first) samples.addEntries(f64.slice(first >>> 3, start >>> 3));
    }

    const kept: Float64Array[] = [];
    for (let entry = start; entry < end;) {
      const word = entry >>> 2;
      const note: Note = i32[word + Entry.note / 4];
      const member = i32[word + Entry.member / 4];
      const index = i32[word + Entry.index / 4];
      const t = f64[(entry + Entry.t) >>> 3];
      const at = (entry + Entry.BYTES) >>> 3;
      const next = entry + Entry.BYTES + (note < Note.Retraction ? 8 * states : 0);
      if (note === Note.Event || note === Note.Element || note === Note.Retraction)
        kept.push(f64.subarray(entry >>> 3, next >>> 3));
      if (note === Note.Sample) samples!.add(member, index, t, f64, at);
      else if (note === Note.Element) {
        this.fired.count++;
        this.fired.bytes += EVENT_BYTES;
      } else if (note === Note.Retraction) {
        samples?.retract(member);
        this.causes?.delete(member);
      } else if (note === Note.Clamped) {
        samples?.restart(member, f64, at);
        this.warnOnce(note, index);
      } else if (note === Note.HeldAtStart || note === Note.Unresolved) this.warnOnce(note, index);
      else if (note !== Note.Event) {
        const state = f64.slice(at, note < Note.Retraction ? at + states : at);
        (this.causes ??= new Map()).set(member, {
          note,
          index,
          other: i32[word + Entry.other / 4],
          t,
          state,
        });
      }
      entry = next;
    }
    if (!kept.length) return;
    const entries = new Float64Array(kept.reduce((sum, { length }) => sum + length, 0));
    kept.reduce((at, piece) => (entries.set(piece, at), at + piece.length), 0);
    keep(entries);
  }

  /** For a caller that has no use for the events that fired. */
  readWithoutEvents(start: number, end: number, events: number): void {
    this.read(start, end, events);
    this.fired.count = this.fired.bytes = this.fired.pieces.length = 0;
  }

  private stateName(i: number): string {
    return nameAt(this.run.call.system.state!, i);
  }

  private warnOnce(note: Note, index: number): void {
    const noted = (this.noted ??= new Set());
    if (noted.size === noted.add(index * 32 + note).size) return;
    const { events, watched } = this.run.backend.labels!();
    if (note === Note.HeldAtStart) {
      const message = `${textOf(events, index)} holds at the start, where it does not fire; add atStart: true to fire it there, or false to say that this is meant`;
      addWarning(this.warnings, { code: "held-at-start", message });
    } else if (note === Note.Clamped) {
      const message = `a state started outside ${textOf(watched, index)}, and was put on that bound`;
      addWarning(this.warnings, { code: "out-of-bounds", message });
    } else {
      const message = `${textOf(watched, index)} stays too near its crossing, or changes too fast, for short crossings to be ruled out`;
      addWarning(this.warnings, { code: "unresolved", message });
    }
  }

  /** Forgets the causes of the last advance. */
  clearCauses(): void {
    this.causes?.clear();
  }

  /** The core logs nothing of a member that starts from a value that is not finite. */
  private badStartOf(member: number): string | undefined {
    const { run } = this;
    if (!run.call.system.state || run.status(member) !== Status.NonFinite) return undefined;
    for (let i = 0; i < run.states; i++) {
      const value = run.floats()[run.stateIndex() + i * run.capacity + member];
      if (Number.isFinite(value)) continue;
      return `a state is not finite at t = ${run.read(member, Member.t)}, where ${this.stateName(i)} = ${value}; check the start values and the equations`;
    }
  }

  /** What the core said of a member's failure, as a clause with the time in it. */
  causeOf(member: number): string | undefined {
    const cause = this.causes?.get(member);
    if (!cause) return this.badStartOf(member);
    const { note, index, other, t, state } = cause;
    const { run } = this;
    const { events, watched } = run.backend.labels!();
    const when = `at t = ${t}`;
    switch (note) {
      case Note.Underflow:
        return `the step is too small to move t ${when}, where ${this.stateName(index)} = ${state[index]} changes too fast`;
      case Note.ChatteringEvent:
        return `${describeLabel(events, index)} fires without end ${when}`;
      case Note.ChatteringSwitch:
        return `${describeLabel(watched, index)} switches without end ${when}`;
      case Note.Entangled:
        return `${describeLabel(watched, index)} sticks ${when}, and its elements act on each other, which is not solved in a model so large; round it off, as in tanh(x/1e-6) for sign(x), take fixed steps, or set locate: false if nothing jumps there, as in a limiter`;
      case Note.Ambiguous:
        return index === other
          ? `the solution is not unique ${when}, where it may leave ${describeLabel(watched, index)} on either side`
          : `the solution is not unique ${when}, where it slides along both ${describeLabel(watched, Math.min(index, other))} and ${describeLabel(watched, Math.max(index, other))}`;
      case Note.InvalidSchedule:
        return `${describeLabel(events, index)} has a time that is NaN, or an every that is too small to move t, ${when}`;
      case Note.InvalidBound:
        return `${describeLabel(watched, index)} has a min above its max, or one that is NaN, ${when}`;
    }
    const isSet = note === Note.NonFiniteSet;
    const { system } = run.call;
    const element = isSet ? other : index;
    const variable = variableAt(system.state!, element);
    const point = {
      t,
      state,
      params: system.params!.values.map(
        (_, i) => views().f64[run.paramIndex() + i * run.capacity + member],
      ),
      inputs: this.inputs.map((series) => valueAt(series, t)),
      series: run.seriesAddress(),
      narrow: run.settings.narrow,
    };
    const shown = variable.axes.length ? [element] : [...state.subarray(0, 6).keys()];
    const values = shown.map((i) => `${this.stateName(i)} = ${state[i]}`);
    const found = system.diagnose?.(point, element, isSet ? index : undefined);
    const section = isSet ? `events[${findElement(events, index)[0]}].set` : "equations";
    return `${section}.${headOf(variable)} ${found ?? `is not finite ${when}, where ${values.join(", ")}`}`;
  }
}

function valueAt({ t: times, values, interpolate }: Series, t: number): number {
  const i = Math.max(
    times.findLastIndex((time) => time <= t),
    0,
  );
  if (interpolate === "hold" || t <= times[i] || i + 1 === times.length) return values[i];
  return values[i] + ((values[i + 1] - values[i]) * (t - times[i])) / (times[i + 1] - times[i]);
}
