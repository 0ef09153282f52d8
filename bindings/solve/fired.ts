// The events that fired. They stay numbers until someone reads them.

import { Entry, Note } from "../generated/abi.js";
import { byName, type NameIndex } from "../model/names.js";
import type { MemberEvent } from "./types.js";

export type NamedEvent = MemberEvent<Record<string, number>>;

/** Roughly what one event takes of JavaScript's heap once it is read. */
export const eventBytes = (states: number): number => 160 + 32 * states;

/** Entries of the log, as plain data that a thread can send. */
export interface Fired {
  /** Events and retractions, each as long as an event, whose members count from `first`. */
  readonly pieces: { readonly first: number; readonly entries: Float64Array }[];
  count: number;
}

/** By member, and then in the order that they fired, which is the same for any layout of lanes. */
export function readEvents({ pieces }: Fired, names: NameIndex): NamedEvent[] {
  const byMember = new Map<number, NamedEvent[]>();
  for (const { first, entries } of pieces) {
    const words = new Int32Array(entries.buffer);
    for (let at = 0; at < entries.length; at += Entry.BYTES / 8 + names.size) {
      const member = first + words[2 * at + Entry.member / 4];
      const isEvent = words[2 * at + Entry.note / 4] === Note.Event;
      if (!isEvent || !byMember.has(member)) byMember.set(member, []);
      if (!isEvent) continue;
      const state = byName(names, (i) => entries[at + Entry.BYTES / 8 + i]);
      byMember.get(member)!.push({
        member,
        index: words[2 * at + Entry.index / 4],
        t: entries[at + Entry.t / 8],
        state,
      });
    }
  }
  return [...byMember].sort(([a], [b]) => a - b).flatMap(([, events]) => events);
}

/** A few are plain data, which a console shows. */
const MAX_EAGER = 16;

/** Sets a property to what `compute` gives: now if `count` is small, else when it is first read. */
export function defineLazily<T>(
  target: object,
  key: string,
  count: number,
  compute: () => T,
): void {
  if (count <= MAX_EAGER) return void ((target as Record<string, T>)[key] = compute());
  let value: T | undefined;
  Object.defineProperty(target, key, {
    enumerable: true,
    configurable: true,
    get: () => (value ??= compute()),
    set: (given: T) => (value = given),
  });
}
