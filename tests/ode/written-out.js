// A shaped model as a scalar one, by replacing text. It shares no code with the library.

const tuples = (sizes) =>
  sizes.reduce(
    (all, size) => all.flatMap((head) => Array.from({ length: size }, (_, k) => [...head, k])),
    [[]],
  );

/** The comma-separated parts of the brackets that open at `start`, and where they end. */
function partsFrom(text, start) {
  const parts = [""];
  for (let at = start + 1, depth = 0; ; at++) {
    if (at >= text.length) throw new RangeError(`cannot write out ${text}`);
    if (")]".includes(text[at]) && !depth--) return [parts, at + 1];
    if ("([".includes(text[at])) depth++;
    if (text[at] === "," && !depth) parts.push("");
    else parts[parts.length - 1] += text[at];
  }
}

const split = (key) => [key.match(/\w+/)[0], key.match(/\[(.*)\]/)?.[1].match(/\w+/g) ?? []];
function calculate(text) {
  const value = +Function(
    `const { floor, min, max, sin, cos, abs, pi = Math.PI } = Math; return ${text.replaceAll("^", "**")}`,
  )();
  // Unlike JavaScript's, the language's % has the divisor's sign, and its && and || give 0 or 1.
  if ((value < 0 && text.includes("%")) || /&&|\|\|/.test(text))
    throw new RangeError(`cannot write out ${text}`);
  return value;
}

/** An element x[1, 2] becomes the name x_1_2. */
export function writtenOut({ indices = {}, constants = {}, outputs = [], ...spec }) {
  const sizesOf = (key) => split(key)[1].map((index) => indices[index]);
  const bindings = (names) =>
    tuples(names.map((index) => indices[index])).map((values) =>
      Object.fromEntries(names.map((index, k) => [index, values[k]])),
    );
  const keys = new Map(
    Object.keys({ ...constants, ...spec.state, ...spec.params, ...spec.define }).map((key) => [
      split(key)[0],
      key,
    ]),
  );
  const known = new Map();

  function expand(spaced, bound) {
    const text = spaced.replace(/\s+(?=[[(])/g, "");
    const [found, name, bracket] = /\b([a-z]\w*)([[(]?)/i.exec(text) ?? [];
    if (!found) return text;
    const start = text.search(/\b[a-z]/i);
    const isCall = bracket === "[" || name === "sum" || name === "size";
    const [parts, end] = isCall ? partsFrom(text, start + name.length) : [[], start + name.length];
    let value = bound[name] ?? known.get(name) ?? name;
    if (name === "size") value = indices[parts[0].trim()];
    else if (name === "sum") {
      const terms = bindings(parts.slice(1).map((part) => part.trim())).map(
        (more) => `(${expand(parts[0], { ...bound, ...more })})`,
      );
      value = `(${terms.join(" + ")})`;
    } else if (bracket === "[") {
      // One out of range is guarded, so any value serves.
      const sizes = sizesOf(keys.get(name));
      const at = parts.map((part, k) =>
        Math.max(0, Math.min(calculate(expand(part, bound)), sizes[k] - 1)),
      );
      const element = [name, ...at].join("_");
      value = known.get(element) ?? element;
    }
    return text.slice(0, start) + value + expand(text.slice(end), bound);
  }

  const elementsOf = (key, make) =>
    bindings(split(key)[1]).map((bound, k) => [
      [split(key)[0], ...Object.values(bound)].join("_"),
      make(bound, k),
    ]);
  const section = (entries = {}, make) =>
    Object.fromEntries(
      Object.entries(entries).flatMap(([key, value]) =>
        elementsOf(key, (bound, k) => make(value, bound, k)),
      ),
    );
  function valueOf(given, bound, k) {
    if (typeof given === "number") return given;
    if (typeof given === "string") return calculate(expand(given, bound));
    if (!given.rows) return Array.from(given).flat(Infinity)[k];
    const [row, column] = Object.values(bound);
    return given.rows.reduce(
      (sum, at, e) =>
        sum + (at === row && given.columns[e] === column ? (given.values?.[e] ?? 1) : 0),
      0,
    );
  }
  const textOf = (text, bound) => expand(String(text), bound);
  for (const [key, given] of Object.entries(constants))
    for (const [name, value] of Object.entries(section({ [key]: given }, valueOf)))
      known.set(name, `(${value})`);

  const events = (spec.events ?? []).flatMap(({ over = [], ...event }) =>
    bindings(over).map((bound) => ({
      ...Object.fromEntries(
        Object.entries(event).map(([key, value]) => [
          key,
          typeof value === "string" ? textOf(value, bound) : value,
        ]),
      ),
      set: Object.fromEntries(
        Object.entries(event.set ?? {}).flatMap(([key, text]) => {
          const target = key.includes("[") ? key : keys.get(key);
          const own = Object.keys(indices).filter(
            (index) => !(index in bound) && RegExp(`\\b${index}\\b`).test(target),
          );
          return bindings(own).map((more) =>
            [target, text].map((each) => textOf(each, { ...bound, ...more })),
          );
        }),
      ),
    })),
  );
  const bounds = Object.entries(spec.bounds ?? {}).flatMap(([name, range]) =>
    elementsOf(keys.get(name), (bound) => section(range, (limit) => textOf(limit, bound))),
  );
  return {
    ...spec,
    state: section(spec.state, valueOf),
    params: section(spec.params, valueOf),
    define: section(spec.define, textOf),
    equations: section(spec.equations, textOf),
    outputs: outputs.flatMap((name) =>
      elementsOf(keys.get(name), () => 0).map(([element]) => element),
    ),
    bounds: Object.fromEntries(bounds),
    events,
  };
}

/** The model itself, without the `over` that tells `writtenOut` an event's indices. */
export const asShaped = ({ events = [], ...spec }) => ({
  ...spec,
  events: events.map((event) =>
    Object.fromEntries(Object.entries(event).filter(([key]) => key !== "over")),
  ),
});

/** All values of a result's `final` or a stepper's `state`, in order. */
export const flatten = (values) =>
  Object.values(values).flatMap((value) => (typeof value === "number" ? value : [...value]));
