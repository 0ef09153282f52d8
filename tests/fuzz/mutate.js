// Ways to damage an input. Each takes a sample and `below(n)`, a random integer below n.

import { unzipSync, zipSync } from "fflate";

export const pick = (list, below) => list[below(list.length)];

const WORDS = [
  "0",
  "-1",
  "9",
  "99999",
  "268435455",
  "4294967296",
  "1e308",
  "null",
  "[]",
  "{}",
  '"',
  ",",
  "\n",
  " ",
  "%",
  "\xff\xff\xff\xff",
  "\xff\xff\xff\x7f",
  "\0\0\0\0",
];

export function mutate(sample, below) {
  let bytes = Buffer.from(sample);
  for (let edits = 1 + below(3); edits > 0; edits--) {
    const [at, from] = [below(bytes.length + 1), below(bytes.length + 1)];
    const word = Buffer.from(pick(WORDS, below), "latin1");
    const splice = (removed, added) =>
      Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
    bytes = [
      () => splice(1, Buffer.of(bytes[at] ^ (1 << below(8)))),
      () => splice(1, Buffer.of(48 + below(10))),
      () => splice(word.length, word),
      () => splice(below(3), word),
      () => splice(below(9), bytes.subarray(from, from + below(17))),
      () => (below(4) ? bytes : bytes.subarray(0, at)),
    ][below(6)]();
  }
  return bytes;
}

/** Mostly changes one member and packs it anew, to get past the checksums. */
export function mutateArchive(sample, below) {
  if (!below(3)) return mutate(sample, below);
  const members = unzipSync(sample);
  const name = pick(Object.keys(members), below);
  const [member, start] = [members[name], 10 + members[name][8]];
  const changed = below(3)
    ? Buffer.concat([member.subarray(0, start), mutate(member.subarray(start), below)])
    : mutate(member, below);
  return zipSync({ ...members, [name]: changed }, { level: 0, mtime: "2020-01-01" });
}

/** Replaces a few characters by one of `pieces`, or damages the bytes. */
export function mutateText(sample, below, pieces) {
  if (below(2)) return mutate(sample, below).toString();
  const at = below(sample.length + 1);
  return sample.slice(0, at) + pick(pieces, below) + sample.slice(at + below(3));
}

export const NUMBERS = [0, 1, -1, 2, 3, 0.5, 7, 255, 1e6, 2 ** 31, 2 ** 53, 1e-300, 1e308, -1e308];
const VALUES = [
  ...NUMBERS,
  null,
  true,
  false,
  "",
  "t",
  "i",
  "__proto__",
  [],
  {},
  [[]],
  [null],
  [0],
];

/** Each `[holder, key]` in a JSON value, with no more than three entries of a list. */
function placesIn(holder) {
  if (typeof holder !== "object" || !holder) return [];
  const keys = Object.keys(holder).slice(0, Array.isArray(holder) ? 3 : Infinity);
  return keys.flatMap((key) => [[holder, key], ...placesIn(holder[key])]);
}

/** Replaces, moves, renames or removes parts of a JSON value. */
export function mutateJson(sample, below) {
  const copy = structuredClone(sample);
  for (let edits = 1 + below(2); edits > 0; edits--) {
    const places = placesIn(copy);
    const [[holder, key], [other, otherKey]] = [0, 1].map(() => pick(places, below));
    const value = holder[key];
    const replace = (by) => (holder[key] = structuredClone(by));
    const remove = () => (Array.isArray(holder) ? holder.splice(key, 1) : delete holder[key]);
    const rename = (name) => remove() && !Array.isArray(holder) && (holder[name] = value);
    pick(
      [
        () => replace(pick(VALUES, below)),
        () => replace(pick(NUMBERS, below)),
        () => replace(other[otherKey]),
        () => replace([value]),
        () => typeof value === "string" && replace(mutateText(value, below, [..."[](),ij1"])),
        () => Array.isArray(value) && value.push(value.at(-1) ?? 0),
        () => rename(mutateText(key, below, [..."[],ij"])),
        () => rename(otherKey),
        remove,
      ],
      below,
    )();
  }
  return JSON.parse(JSON.stringify(copy));
}
