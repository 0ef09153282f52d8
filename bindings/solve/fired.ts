// The events that fired. They stay numbers until someone reads them.

import { byName, type NameIndex } from "../model/names.js";
import type { MemberEvent } from "./types.js";

export type NamedEvent = MemberEvent<Record<string, number>>;

/** Roughly what one event takes of JavaScript's heap once it is read. */
export const eventBytes = (states: number): number => 160 + 32 * states;

/** A row has the member, the event's index, the time and the states. */
export const EVENT_HEAD = 3;

/** In place of an index: the member's earlier rows are void. */
export const RETRACTED = -1;

/** Rows of events, as plain data that a thread can send. */
export interface Fired {
  readonly pieces: Float64Array[];
  count: number;
}

/** By member, and then in the order that they fired, which is the same for any layout of lanes. */
export function readEvents({ pieces }: Fired, names: NameIndex): NamedEvent[] {
  const byMember = new Map<number, NamedEvent[]>();
  for (const rows of pieces) {
    for (let at = 0; at < rows.length; at += EVENT_HEAD + names.size) {
      const [member, index] = [rows[at], rows[at + 1]];
      if (index === RETRACTED || !byMember.has(member)) byMember.set(member, []);
      if (index === RETRACTED) continue;
      byMember.get(member)!.push({ member, index, t: rows[at + 2], state: byName(names, (i) => rows[at + EVENT_HEAD + i]) });
    }
  }
  return [...byMember].sort(([a], [b]) => a - b).flatMap(([, events]) => events);
}

/** A few are plain data, which a console shows. */
const MAX_EAGER = 16;

/** Sets a property to what `compute` gives: now if `count` is small, else when it is first read. */
export function defineLazily<T>(target: object, key: string, count: number, compute: () => T): void {
  if (count <= MAX_EAGER) return void ((target as Record<string, T>)[key] = compute());
  let value: T | undefined;
  Object.defineProperty(target, key, {
    enumerable: true,
    configurable: true,
    get: () => (value ??= compute()),
    set: (given: T) => (value = given),
  });
}
