import { reject } from "../../runtime/validate.js";
import { DAY } from "./calendar.js";

/** Intl is slow, so it is asked about periods of this length. No zone changes twice in one. */
const PERIOD = 4 * DAY;

/** A zone's offset before and from an instant, in seconds. */
interface Change {
  readonly before: number;
  readonly after: number;
  readonly at: number;
}

/** The change of the clocks near a local time; if there is none, one that changes nothing. */
export type Zone = (local: number) => Change;

/** The seconds of the first "UTC+1" or "GMT-05:00" in a text, or 0 for a bare "UTC". */
export function offsetIn(text: string): number | undefined {
  const [found, sign, hours = 0, minutes = 0, seconds = 0] =
    /(?<![a-z])(?:UTC|GMT)(?![a-z]) ?(?:([-+−]) ?(\d\d?):?(\d\d)?:?(\d\d)?)?/i.exec(text) ?? [];
  const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return found ? (sign === "+" ? size : -size) : undefined;
}

export function fixedZone(offset: number): Zone {
  const change = { before: offset, after: offset, at: 0 };
  return () => change;
}

export function namedZone(timeZone: unknown): Zone {
  const refuseName = (): never =>
    reject(
      "readSeries: the option timeZone",
      'a zone such as "Europe/Berlin" or "+01:00"',
      timeZone,
    );
  if (typeof timeZone !== "string") return refuseName();
  // Only newer hosts take an offset for a zone.
  const [isOffset, offset = ""] =
    /^(?:UTC|(?:UTC|GMT)?([-+][01]?\d(?::?[0-5]\d)?))$/.exec(timeZone) ?? [];
  if (isOffset) return fixedZone(offsetIn(`UTC${offset}`)!);
  let clock: Intl.DateTimeFormat;
  try {
    clock = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  } catch {
    refuseName();
  }
  const offsetAt = (instant: number): number => offsetIn(clock.format(instant * 1000))!;
  const changes = new Map<number, Change>();
  return (local) => {
    const period = Math.floor(local / PERIOD);
    let change = changes.get(period);
    if (change) return change;
    let [low, high] = [period * PERIOD - DAY, (period + 1) * PERIOD + DAY];
    const [before, after] = [offsetAt(low), offsetAt(high)];
    while (before !== after && high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (offsetAt(middle) === before) low = middle;
      else high = middle;
    }
    changes.set(period, (change = { before, after, at: high }));
    return change;
  };
}

/** Local times that the clocks skipped, and those that they showed twice without the log telling which. */
export interface ZoneDoubts {
  skipped: number[];
  repeated: number[];
}

const isTwice = (local: number, { before, after, at }: Change): boolean =>
  local - before < at && local - after >= at;

/** Turns the local times among `t`, which is in the order of writing, into Unix time. */
export function leaveZone(
  t: Float64Array,
  isLocal: (row: number) => boolean,
  zone: Zone,
  doubts: ZoneDoubts,
): void {
  /** Converts the rows from `first` on that lie in the repeated hour, and returns the last of them. */
  function leaveRepeatedHour(first: number, change: Change): number {
    // The second pass through it starts at the longest step back.
    let [end, turn, longest] = [first + 1, Infinity, 0];
    for (; end < t.length && isLocal(end) && isTwice(t[end], change); end++)
      if (t[end - 1] - t[end] > longest) [turn, longest] = [end, t[end - 1] - t[end]];
    // An hourly log, or one sorted by local time, has pairs instead.
    const hour = t.slice(first, end);
    const isPaired = !longest && hour.every((local, i) => local === hour[i ^ 1]);
    hour.forEach((local, i) => {
      if (!longest && !isPaired) doubts.repeated.push(local);
      t[first + i] -= (isPaired ? i & 1 : first + i >= turn) ? change.after : change.before;
    });
    return end - 1;
  }

  let change: Change | undefined;
  for (let row = 0, period = NaN; row < t.length; row++) {
    if (!isLocal(row)) continue;
    const local = t[row];
    if (period !== (period = Math.floor(local / PERIOD))) change = zone(local);
    const { before, after, at } = change!;
    if (isTwice(local, change!)) {
      row = leaveRepeatedHour(row, change!);
      continue;
    }
    const isAfter = local - after >= at;
    if (!isAfter && local - before >= at) doubts.skipped.push(local);
    t[row] -= isAfter ? after : before;
  }
}
