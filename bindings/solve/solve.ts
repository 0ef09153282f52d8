import { Control, Member, Status } from "../generated/abi.js";
import { byName } from "../model/names.js";
import { listed } from "../runtime/json.js";
import { freeBytes, views } from "../runtime/memory.js";
import { checkCall, checkSpanOptions, type Call, type CallOptions } from "./call.js";
import { defineLazily, readEvents } from "./fired.js";
import { Journal, sortWarnings } from "./journal.js";
import { readElements, writeColumns } from "./members.js";
import { isFailure, solveError, statusName } from "./outcome.js";
import { floatsOf, reportedBy, valueIn, type Floats } from "./results.js";
import { Rows, ROW_HEADER_BYTES } from "./rows.js";
import { emptyStats, Run } from "./run.js";
import type { System } from "./system.js";
import { checkTimes, countAtStart, directionOf, spacedTimes, type Span } from "./times.js";
import type { Solution, Stats } from "./types.js";
import { reportsLeft } from "./work.js";

const CURVE_INTERVALS = 100;

/** `solve`, for any kind of system. */
export function solveSystem(system: System, options: CallOptions): Solution<unknown, unknown> {
  const where = "solve";
  const span = checkSpanOptions(where, options);
  return solveCall(checkCall(where, system, options, false), span, options.saveAt, options.params);
}

/** `params` are a callback's. */
export function solveCall(
  call: Call,
  span: Span,
  given: CallOptions["saveAt"],
  params?: unknown,
): Solution<unknown, unknown> {
  const { where, system, settings, values } = call;
  const { states } = values;
  const reported = system.state && reportedBy(system);
  // Without states, the steps say nothing about the outputs.
  const usual =
    reported && !reported.firstOutput ? Math.abs(span[1] - span[0]) / CURVE_INTERVALS : 0;
  const saveAt = given === undefined ? (system.saveAt ?? (usual || "steps")) : given;
  const steps = saveAt === "steps";
  const sampling = steps || saveAt === "end" ? undefined : checkTimes(where, span, saveAt);
  const Floats = floatsOf(settings);
  const outputs = reported?.outputs ?? 0;

  const rows = new Rows(states);
  let outputRows: Rows | undefined;
  let finalOutputs = outputs ? new Float64Array(outputs).fill(NaN) : undefined;
  // A sample is held twice for a moment: as a row, and in the result.
  const rowBytes = ROW_HEADER_BYTES + 8 + (states + outputs) * (8 + Floats.BYTES_PER_ELEMENT);
  const room = freeBytes();
  const mayStop = settings.convergenceResidue > 0 || system.mayStop;
  const knownSteps = steps && settings.control === Control.Fixed && !mayStop;
  const known = knownSteps
    ? Math.min(spacedTimes(span, settings.dt).count, settings.maxSteps + 1)
    : (sampling?.count ?? 0);

  function finish(
    status: Status,
    endTime: number,
    final: Floats,
    stats: Stats,
    journal?: Journal,
    detail?: string,
  ): Solution<unknown, unknown> {
    const { names, variables, firstOutput = 0 } = reported ?? {};
    const solution = {
      t: rows.column(Float64Array, { offset: -1, size: 1 }),
      series:
        names &&
        byName(names, (i) =>
          (i < firstOutput ? rows : (outputRows ?? rows)).column<Floats>(Floats, variables![i]),
        ),
      final: names
        ? byName(names, (i) =>
            valueIn(i < firstOutput ? final : finalOutputs!, 0, variables![i], Floats),
          )
        : listed(final),
      endTime,
      status: statusName(status),
      stats,
      events: [],
      warnings: journal?.warnings.length ? sortWarnings(journal.warnings) : [],
    };
    // A system may have millions of states, and then one array each costs more than the solve.
    if (!names)
      defineLazily(solution, "series", states, () =>
        Array.from({ length: states }, (_, offset) =>
          rows.column<Floats>(Floats, { offset, size: 1 }),
        ),
      );
    const fired = journal?.fired;
    if (fired?.count)
      defineLazily(solution, "events", fired.count, () =>
        readEvents(fired, system, Floats).map(({ member: _member, ...event }) => event),
      );
    if (isFailure(status))
      throw solveError(call, status, endTime, solution, journal?.causeOf(0), detail);
    return solution;
  }

  const initial = new Floats(states);
  writeColumns(initial, 0, 1, values.state);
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
    return rows.count * rowBytes + journal.fired.bytes <= room;
  }
  try {
    run.backend.setParams?.(params);
    run.resetMembers(1, span[0]);
    run.setValues(values, 0, 1);
    let status = run.advance(span[1], directionOf(span), drain) || run.status(0);
    const endTime = run.read(0, Member.t);
    const final = run.floats().slice(run.stateIndex(), run.stateIndex() + states);
    const last = rows.count - 1;
    const stoppedBetweenSamples =
      typeof saveAt === "number" && !isFailure(status) && times![last] !== endTime;
    // A stop that only rounding sets apart from a sample takes its place.
    if (stoppedBetweenSamples && last && Math.abs(endTime - times![last]) < 1e-9 * Math.abs(saveAt))
      rows.truncate(last);
    if (saveAt === "end" || stoppedBetweenSamples) rows.add(0, 0, endTime, final, 0);
    const stats = run.addStats(1);
    if (outputs) {
      const affordable = reportsLeft(call, run.work);
      if (rows.count > affordable) status = Status.MaxWork;
      rows.truncate(affordable);
      const report = (t: number, from: Floats, at: number): Float64Array => {
        readElements(run.floats(), run.stateIndex(), from, at, 1, { offset: 0, size: states });
        run.write(0, Member.t, t);
        const first = run.report();
        return views().f64.subarray(first, first + outputs);
      };
      outputRows = new Rows(outputs);
      rows.forEach((piece, at) => outputRows!.add(0, 0, 0, report(piece[at - 1], piece, at), 0));
      finalOutputs = report(endTime, final, 0).slice();
    }
    return finish(status, endTime, final, stats, journal);
  } finally {
    run.free();
  }
}
