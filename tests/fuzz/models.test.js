import { array, GridstepError, kernel, model, scope, solve } from "gridstep";
import { expect } from "vitest";
import { ballSpec, bothBackEnds, plantSpec } from "../ode/models.js";
import { shapes } from "../ode/shapes.js";
import { asShaped, flatten, writtenOut } from "../ode/written-out.js";
import { fuzz, using } from "./fuzz.js";
import { mutateJson, mutateText, pick } from "./mutate.js";

const PIECES = [..."+-*/^%()<>,?:!²·xtku", "dt", "sin(", "1e309", "==", "&&", "x[1]"];

fuzz("equations", {
  samples: () => ["a*x + sin(y)^2 % 3", "x > 0 && !y ? clamp(x[1], −1, 2.5e-1) : x²"],
  change: (sample, below) => mutateText(sample, below, PIECES),
  read(text) {
    const f = kernel(text);
    const operands = () => Object.fromEntries(f.names.map((name) => [name, array([1, -2, 0.5])]));
    using(
      scope(() => f(operands())),
      (result) => expect(result.size).toBeLessThanOrEqual(3),
    );
  },
});

/** What a solve gives, or why it fails. */
function outcomeOf(subject, options) {
  try {
    const { series, events } = solve(subject, { ...options, saveAt: 0.1, maxWork: 2e6 });
    return { series, events };
  } catch (error) {
    if (!(error instanceof GridstepError)) throw error;
    return error.message;
  }
}

const shaped = () => Object.values(shapes).flatMap((shape) => [shape(3), shape(5)]);

fuzz("model JSON", {
  quickRuns: 500,
  samples: () => [
    ballSpec,
    plantSpec,
    ...[...shaped(), shapes.tanks(300), shapes.neurons(300)].map(asShaped),
  ],
  change: (sample, below) => JSON.stringify(mutateJson(sample, below)),
  read(text) {
    const method = ["auto", "rodas5p", "rk4", "verlet"][text.length % 4];
    const options = { method, dt: 0.05, span: [0, 0.3] };
    const subjects = bothBackEnds(JSON.parse(text));
    subjects.push(model(JSON.parse(JSON.stringify(subjects[0]))));
    const [first, ...others] = subjects.map((subject) => outcomeOf(subject, options));
    expect(others).toEqual([first, first]);
  },
});

const TOKEN = /[a-z]\w*|\d*\.?\d+|[<>=!]=|\S/gi;
const isName = (token) => /^[a-z]/i.test(token);

/** Swaps a token for one of its kind, or wraps a name, so that many results are still equations. */
function mutateTokens(text, spec, below) {
  const tokens = text.match(TOKEN);
  const at = below(tokens.length);
  const index = () => pick(Object.keys(spec.indices), below);
  const names = Object.keys({ ...spec.state, ...spec.params, ...spec.define, ...spec.constants });
  const token = tokens[at];
  if (token in spec.indices && !below(3))
    return text.replace(RegExp(`\\b${token}\\b`, "g"), index());
  if (token in spec.indices) {
    const [i, n] = [index(), below(4)];
    tokens[at] = pick(
      [
        i,
        n,
        `${i} + ${n}`,
        `${i} - 1`,
        `(${i}*${n} + 1) % size(${token})`,
        `floor(${i}/2)`,
        `max(${i} - 1, 0)`,
        `size(${i}) - 1 - ${i}`,
        `${i}/2`,
      ],
      below,
    );
  } else if (/\d/.test(token) && !isName(token)) {
    const name = pick(names, below);
    tokens[at] = pick([0, 1, 2, 0.5, 1e9, index(), name, `sum(${name}, ${index()})`, "t"], below);
  } else if (isName(token)) tokens[at] = pick(names, below).match(/\w+/)[0];
  else tokens[at] = pick([..."+-*/<>", ",", "(", ")", "[", "]", ""], below);
  const changed = tokens.join(" ").replace(/(\w) ([[(])/g, "$1$2");
  return below(6) ? changed : `sum(${changed}, ${index()})`;
}

fuzz("shaped equations", {
  quickRuns: 300,
  // Those of 40 are loops. A further index has a size of its own.
  samples: () =>
    [...shaped(), ...Object.values(shapes).map((shape) => shape(40))].map((spec) => ({
      ...spec,
      indices: { ...spec.indices, q: 2 },
    })),
  change(sample, below) {
    const spec = structuredClone(sample);
    for (let edits = 1 + below(2); edits > 0; edits--) {
      const section = pick([spec.equations, spec.define ?? spec.equations], below);
      const key = pick(Object.keys(section), below);
      const text = `${section[key]} `;
      section[key] =
        below(8) && text.trim() ? mutateTokens(text, spec, below) : mutateText(text, below, PIECES);
    }
    return JSON.stringify(spec);
  },
  read(text) {
    const spec = JSON.parse(text);
    // At fixed steps, rodas5p agrees only if the Jacobians do.
    const way = text.length % 2 ? { method: "rk4" } : { method: "rodas5p", adaptive: false };
    const options = { ...way, dt: 0.01, span: [0, 0.02], saveAt: "end", maxWork: 2e6 };
    const [found, same] = bothBackEnds(asShaped(spec)).map((subject) =>
      flatten(solve(subject, options).final),
    );
    expect(same).toEqual(found);
    let written;
    try {
      written = writtenOut(spec);
    } catch {
      return; // It knows only the everyday part of the language.
    }
    const wanted = flatten(solve(model(written), options).final);
    const errors = found.map((x, i) =>
      Object.is(x, wanted[i]) ? 0 : Math.abs(x - wanted[i]) / (1 + Math.abs(x)),
    );
    expect(Math.max(...errors)).toBeLessThan(1e-6);
  },
});
