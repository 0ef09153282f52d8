// FUZZ_SECONDS=n runs each parser that long and limits the time of an input. SEED=n varies the inputs.

import { configure, GridstepError, memoryUsage, scope } from "gridstep";
import { writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { pick } from "./mutate.js";

const SECONDS = Number(process.env.FUZZ_SECONDS ?? 0);
/** An input may make three models and solve each. */
const MOST_MILLISECONDS = 6000;

/** Marsaglia's xorshift, as integers below `end`. */
function generator(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return (end) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % end;
  };
}

/** `read` takes `change(sample, below)`, and checks and disposes of what it makes of that. */
export function fuzz(name, { samples: makeSamples, change, read, quickRuns = 1500 }) {
  const kept = join(tmpdir(), `gridstep-fuzz-${name.replaceAll(" ", "-")}`);
  function run() {
    configure({ maxBytes: 2 ** 24 });
    onTestFinished(() => configure({ maxBytes: Infinity }));
    const samples = scope(makeSamples);
    const below = generator(Number(process.env.SEED ?? 1));
    const { liveBytes } = memoryUsage();
    const deadline = Date.now() + 1000 * SECONDS;
    const outcomes = { read: 0, refused: 0, slowest: 0 };
    for (let run = 0; run < quickRuns || Date.now() < deadline; run++) {
      const input = change(pick(samples, below), below);
      const fail = (what, cause) => {
        writeFileSync(kept, input);
        throw new Error(`${what} in run ${run}; the input is in ${kept}`, { cause });
      };
      // An input that hangs, or ends the process, has no other way to be seen.
      if (SECONDS) writeFileSync(kept, input);
      const start = Date.now();
      try {
        read(input);
        outcomes.read++;
      } catch (error) {
        if (!(error instanceof GridstepError)) fail("a foreign error or a wrong result", error);
        outcomes.refused++;
      }
      outcomes.slowest = Math.max(outcomes.slowest, Date.now() - start);
      if (SECONDS && outcomes.slowest > MOST_MILLISECONDS) fail(`${outcomes.slowest} ms`);
      if (memoryUsage().liveBytes !== liveBytes) fail("a leak");
    }
    if (SECONDS) console.log(name, outcomes);
    expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(10);
  }
  test(`${name}: a result or a GridstepError, and no leak`, run, 1000 * (SECONDS + 180));
}

/** Calls `use` and disposes of `made`. A scope would hide a leak. */
export function using(made, use) {
  try {
    return use(made);
  } finally {
    made.dispose();
  }
}
