import { Control, Member, Status } from "../generated/abi.js";
import { byName } from "../model/names.js";
import { freeBytes } from "../runtime/memory.js";
import { checkCall, checkSpanOptions, type CallOptions } from "./call.js";
import { defineLazily, eventBytes, readEvents } from "./fired.js";
import { Journal, sortWarnings, type SampleSink } from "./journal.js";
import { isFailure, solveError, statusName } from "./outcome.js";
import { emptyStats, Run } from "./run.js";
import type { System } from "./system.js";
import { checkTimes, countAtStart, directionOf, spacedTimes } from "./times.js";
import type { Solution, Stats } from "./types.js";

/** Samples as rows of a time and the states. They grow by pieces, since their number may not be known. */
class Rows implements SampleSink {
  count = 0;
  /** How many of the rows are at the start. */
  atStart = 0;
  private readonly pieces: Float64Array[] = [];
  /** The numbers in the last piece. */
  private filled = 0;

  constructor(private readonly states: number) {}

  add(_member: number, _sample: number, t: number, values: ArrayLike<number>, at: number): void {
    const { pieces, states } = this;
    let piece = pieces[pieces.length - 1];
    if (this.filled === (piece?.length ?? 0)) {
      // Small typed arrays are much quicker to make, and large ones waste little.
      const rows = Math.min(
        this.count ? Math.max(4 * this.count, 256) : 1,
        Math.ceil(2 ** 14 / states),
      );
      pieces.push((piece = new Float64Array(rows * (1 + states))));
      this.filled = 0;
    }
    piece[this.filled++] = t;
    for (let i = 0; i < states; i++) piece[this.filled++] = values[at + i];
    this.count++;
  }

  restart(_member: number, values: Float64Array, at: number): void {
    const t = this.pieces[0]?.[0];
    this.truncate(0);
    while (this.count < this.atStart) this.add(0, 0, t, values, at);
  }

  retract(): void {
    this.truncate(this.atStart);
  }

  truncate(count: number): void {
    for (; this.count > count; this.count--) {
      if ((this.filled -= 1 + this.states)) continue;
      this.pieces.pop();
      this.filled = this.pieces.at(-1)?.length ?? 0;
    }
  }

  column<T extends Float32Array | Float64Array>(index: number, out: T): T {
    let row = 0;
    for (const piece of this.pieces) {
      for (let at = index; at < piece.length && row < out.length; at += 1 + this.states)
        out[row++] = piece[at];
    }
    return out;
  }
}

/** `solve`, for any kind of system. */
export function solveSystem(system: System, options: CallOptions): Solution<unknown, unknown> {
  const where = "solve";
  const span = checkSpanOptions(where, options);
  const call = checkCall(where, system, options, false);
  const { settings, values } = call;
  const states = values.state.length;
  const { saveAt = system.saveAt ?? "steps" } = options;
  const steps = saveAt === "steps";
  const sampling = steps || saveAt === "end" ? undefined : checkTimes(where, span, saveAt);
  const { stateNames } = system;
  const Floats = settings.narrow ? Float32Array : Float64Array;

  const rows = new Rows(states);
  // A sample is held twice for a moment: as a row, and in the result.
  const rowBytes = 8 * (1 + states) + 8 + states * Floats.BYTES_PER_ELEMENT;
  const room = freeBytes();
  const mayStop = settings.convergenceResidue > 0 || system.mayStop;
  const knownSteps = steps && settings.control === Control.Fixed && !mayStop;
  const known = knownSteps
    ? Math.min(spacedTimes(span, settings.dt).count, settings.maxSteps + 1)
    : (sampling?.count ?? 0);

  function finish(
    status: Status,
    endTime: number,
    final: ArrayLike<number>,
    stats: Stats,
    journal?: Journal,
    detail?: string,
  ): Solution<unknown, unknown> {
    const column = (i: number): ArrayLike<number> => rows.column(1 + i, new Floats(rows.count));
    const solution = {
      t: rows.column(0, new Float64Array(rows.count)),
      series: stateNames && byName(stateNames, column),
      final: stateNames ? byName(stateNames, (i) => final[i]) : final,
      endTime,
      status: statusName(status),
      stats,
      events: [],
      warnings: journal?.warnings.length ? sortWarnings(journal.warnings) : [],
    };
    // A system may have millions of states, and then one array each costs more than the solve.
    if (!stateNames)
      defineLazily(solution, "series", states, () =>
        Array.from({ length: states }, (_, i) => column(i)),
      );
    const fired = journal?.fired;
    if (fired?.count)
      defineLazily(solution, "events", fired.count, () =>
        readEvents(fired, stateNames!).map(({ index, t, state }) => ({ index, t, state })),
      );
    if (isFailure(status))
      throw solveError(call, status, endTime, solution, journal?.causeOf(0), detail);
    return solution;
  }

  const initial = new Floats(values.state as ArrayLike<number>);
  if (known * rowBytes > room)
    finish(
      Status.MaxOutput,
      span[0],
      initial,
      emptyStats(),
      undefined,
      `${known} samples need ${known * rowBytes} bytes; `,
    );
  const times = sampling?.make();
  const firstSample = (rows.atStart = times ? countAtStart(times, span[0]) : +steps);
  for (let i = 0; i < firstSample; i++) rows.add(0, i, span[0], initial, 0);

  const run = new Run(call, 1, { times, firstSample, steps }, []);
  const journal = new Journal(run, rows);
  function drain(start: number, end: number, events: number): boolean {
    journal.read(start, end, events);
    return rows.count * rowBytes + journal.fired.count * eventBytes(states) <= room;
  }
  try {
    run.backend.setParams?.(options.params);
    run.resetMembers(1, span[0]);
    run.setValues({ ...values, state: initial }, 0, 1);
    const status = run.advance(span[1], directionOf(span), drain) || run.status(0);
    const endTime = run.read(0, Member.t);
    const final = run.floats().slice(run.stateIndex(), run.stateIndex() + states);
    const last = rows.count - 1;
    const stoppedBetweenSamples =
      typeof saveAt === "number" && !isFailure(status) && times![last] !== endTime;
    // A stop that only rounding sets apart from a sample takes its place.
    if (stoppedBetweenSamples && last && Math.abs(endTime - times![last]) < 1e-9 * Math.abs(saveAt))
      rows.truncate(last);
    if (saveAt === "end" || stoppedBetweenSamples) rows.add(0, 0, endTime, final, 0);
    return finish(status, endTime, final, run.addStats(1), journal);
  } finally {
    run.free();
  }
}
