import { unzipSync, zipSync } from "fflate";
import { array, load, model, save, scope, sparse, stepper, writeNpy } from "gridstep";
import "gridstep/data";
import { readdirSync, readFileSync } from "node:fs";
import { expect } from "vitest";
import { plantSpec } from "../ode/models.js";
import { shapes } from "../ode/shapes.js";
import { asShaped } from "../ode/written-out.js";
import { laplacian } from "../sparse/samples.js";
import { fuzz, using } from "./fuzz.js";
import { mutateArchive, mutateJson, NUMBERS, pick } from "./mutate.js";

const kept = (version) => {
  const folder = new URL(`../fixtures/saved-v${version}/`, import.meta.url);
  return readdirSync(folder).map((name) => readFileSync(new URL(name, folder)));
};

function savedMidway(spec, options) {
  const s = stepper(model(asShaped(spec)), { maxWork: 1e6, ...options });
  s.advanceBy(0.6);
  return save(s);
}

/** Keeps the file well formed, and changes its description or one of its numbers. */
function mutateContents(sample, below) {
  const members = unzipSync(sample);
  const name = below(2) ? "gridstep.npy" : pick(Object.keys(members), below);
  const data = members[name].subarray(10 + members[name][8]);
  if (name === "gridstep.npy") {
    const text = JSON.stringify(mutateJson(JSON.parse(Buffer.from(data)), below));
    members[name] = scope(() => writeNpy(array(Uint8Array.from(Buffer.from(text)))));
  } else if (data.length >= 8) {
    const number = pick([...NUMBERS, NaN, Infinity, -Infinity], below);
    new DataView(data.buffer, data.byteOffset).setFloat64(
      8 * below(data.length >> 3),
      number,
      true,
    );
  }
  return zipSync(members, { level: 0, mtime: "2020-01-01" });
}

/** Uses what was loaded, and returns what can be seen of it. */
function goOn(loaded) {
  if (loaded.update) loaded.update(loaded.t + 0.1, {});
  else if (loaded.advanceBy) loaded.advanceBy(0.1);
  else if (loaded.nnz !== undefined && loaded.shape[1] < 1000)
    scope(() => void loaded.multiply(new Float64Array(loaded.shape[1])));
  return Buffer.from(save(loaded));
}

fuzz("checkpoints", {
  quickRuns: 700,
  samples: () => [
    ...kept(1),
    ...kept(2),
    save(sparse(laplacian(3))),
    savedMidway(plantSpec, { params: { gain: [3, 4] } }),
    savedMidway(plantSpec, { dtype: "float32" }),
    savedMidway(shapes.tanks(3)),
    savedMidway(shapes.rooms(3), { method: "rodas5p" }),
    savedMidway(shapes.bouncingChain(3), { method: "verlet", dt: 0.01 }),
  ],
  change: (sample, below) => (below(3) ? mutateContents : mutateArchive)(sample, below),
  read: (bytes) =>
    using(load(bytes), (loaded) => {
      const again = using(load(save(loaded)), goOn);
      expect(goOn(loaded).equals(again)).toBe(true);
    }),
});
