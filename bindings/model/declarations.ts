// The names that a model declares, and the indices that each has.

import { countOf, NO_AXES, type Axes, type Axis } from "../expr/axes.js";
import { isName } from "../expr/tokens.js";
import { MAX_ELEMENTS } from "../expr/values.js";
import { ArgumentError } from "../runtime/errors.js";
import { limitInMemory } from "../runtime/settings.js";
import { checkInteger, isRecord, reject, show, suggest } from "../runtime/validate.js";

const MAX_NAMES = 100_000;

/** Of all states, of all params, and of all outputs. */
export const MAX_VALUES = 2 ** 22;
/** What one takes of JavaScript's memory, with the copies that planning and a call make. */
const VALUE_BYTES = 96;

/** One entry of a section. */
export interface Declaration {
  readonly name: string;
  readonly axes: Axes;
  /** As it was written, and with its section for messages: "T[i]" and "state.T[i]". */
  readonly key: string;
  readonly source: string;
  readonly value: unknown;
}

/** The name in a key, and what stands in its brackets if it has any. */
export function splitKey(key: string): [name: string, inside?: string] {
  const open = key.indexOf("[");
  return open > 0 && key.trimEnd().endsWith("]")
    ? [key.slice(0, open).trimEnd(), key.trimEnd().slice(open + 1, -1)]
    : [key];
}

export class Declarations {
  readonly indices = new Map<string, Axis>();
  /** The section of each name. */
  private readonly sections = new Map([["t", "the time"]]);
  private spellings: Map<string, string> | undefined;

  constructor(private readonly spec: Record<string, unknown>) {
    for (const { name, source, value } of this.read("indices", false)) {
      const size = checkInteger(`model: ${source}`, value, 1, MAX_ELEMENTS);
      this.indices.set(name, { name, size, id: this.indices.size });
    }
  }

  /** The entries of one section, whose names no other section may have. */
  read(section: string, mayBeShaped = true): Declaration[] {
    const { sections } = this;
    const record = this.spec[section] ?? {};
    if (!isRecord(record)) reject(`model: ${section}`, "an object", record);
    const keys = Object.keys(record);
    if (sections.size + keys.length > MAX_NAMES)
      throw new ArgumentError(`model: more than ${MAX_NAMES} names`);
    return keys.map((key) => {
      const [name, inside] = mayBeShaped ? splitKey(key) : [key];
      const problem = !isName(name)
        ? "is not a name; use letters, digits and _, and start with a letter"
        : sections.has(name) && `is taken by ${sections.get(name)}`;
      if (problem) throw new ArgumentError(`model: ${section}: ${show(name)} ${problem}`);
      sections.set(name, section);
      const source = `${section}.${key}`;
      return { name, key, source, axes: this.axesIn(source, inside), value: record[key] };
    });
  }

  /** `read`, for a section whose elements every run holds. */
  readValues(section: string): Declaration[] {
    return checkTotal(section, this.read(section));
  }

  /** The indices in a key's brackets. */
  axesIn(source: string, inside: string | undefined): Axes {
    if (inside === undefined) return NO_AXES;
    const fail = (problem: string): never => {
      throw new ArgumentError(`model: ${source}: ${problem}`);
    };
    return inside.split(",").map((text, k, all) => {
      const name = text.trim();
      if (all.slice(0, k).some((other) => other.trim() === name))
        fail(`${name} stands twice; declare a second index of the same size`);
      const hint = /^\d+$/.test(name)
        ? "; a key has indices, and a condition picks out an element, as in i == 0 ? a : b"
        : suggest(name, [...this.indices.keys()]) || "; declare it, as in indices: { i: 100 }";
      return this.indices.get(name) ?? fail(`${show(name)} is not one of indices${hint}`);
    });
  }

  get names(): string[] {
    return [...this.sections.keys()];
  }

  /** µ typed as a sign or as a letter, and é as one character or two, are one name. */
  spell(name: string): string {
    if (this.sections.has(name)) return name;
    this.spellings ??= new Map(this.names.map((known) => [known.normalize("NFKC"), known]));
    return this.spellings.get(name.normalize("NFKC")) ?? name;
  }
}

export function checkTotal<T extends { axes: Axes }>(section: string, entries: T[]): T[] {
  const count = entries.reduce((sum, { axes }) => sum + countOf(axes), 0);
  const [most, cause] = limitInMemory(MAX_VALUES, VALUE_BYTES);
  if (count <= most) return entries;
  throw new ArgumentError(`model: ${section} has ${count} elements; the limit is ${most}${cause}`);
}
