import { ParseError } from "../runtime/errors.js";

/** The terms, each after those that it uses. */
export function dependencyOrder(uses: Map<string, string[]>): Set<string> {
  const done = new Set<string>();
  const open = new Set<string>();
  for (const root of uses.keys()) {
    for (const path = [root]; path.length;) {
      const name = path[path.length - 1];
      const next = uses.get(name)!.pop();
      open.add(name);
      if (next === undefined) done.add(path.pop()!);
      else if (done.has(next)) continue;
      else if (!open.has(next)) path.push(next);
      else {
        const cycle = [...path.slice(path.indexOf(next)), next];
        const shown = cycle.length > 12 ? [...cycle.slice(0, 10), "…", next] : cycle;
        throw new ParseError(
          `define.${next}: a cycle of terms: ${shown.join(" → ")}`,
          `define.${next}`,
        );
      }
    }
  }
  return done;
}
