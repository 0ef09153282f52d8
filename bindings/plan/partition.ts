// Splits the states into positions and velocities, for Verlet. The equations are separable if each
// position's rate reads only velocities, and each velocity's only positions.

import type { Node } from "../expr/graph.js";
import { Kind } from "../model/names.js";
import type { Frame } from "./frame.js";

export interface Partition {
  readonly positions: Uint8Array;
  /** A state and one of its own side that its equation reads, unless the equations are separable. */
  readonly conflict?: readonly [number, number];
}

export function findPartition(frame: Frame, slopes: readonly Node[]): Partition {
  const reads = slopes.map((slope) =>
    frame.movingLeaves([slope]).flatMap(({ bank, offset }) => (bank === Kind.State ? offset : [])),
  );
  const readers = slopes.map((): number[] => []);
  reads.forEach((list, i) => list.forEach((j) => readers[j].push(i)));
  // A state that reads no other, such as a clock, or that no other reads, such as a tally, takes no side.
  const isLinked = (i: number): boolean => reads[i].length > 0 && readers[i].some((j) => j !== i);
  const neighbours = (i: number): number[] =>
    [...reads[i], ...readers[i]].filter((j) => j !== i && isLinked(j));
  const isPlain = (i: number): boolean => frame.equations.slopes[i].bank === Kind.State;
  // The likeliest positions first: x' = v, then those with the fewest states in their equations.
  const candidates = [...slopes.keys()]
    .filter((i) => reads[i].length && !reads[i].includes(i))
    .sort((a, b) => +isPlain(b) - +isPlain(a) || reads[a].length - reads[b].length);

  const positions = new Uint8Array(slopes.length);
  const canBePosition = (i: number): boolean =>
    !reads[i].includes(i) &&
    ![...reads[i], ...readers[i]].some(
      (j) => positions[j] && (isLinked(j) || reads[i].includes(j)),
    );
  const visited = new Set<number>();
  for (const first of candidates.filter(isLinked)) {
    if (visited.has(first)) continue;
    // Two-colour all that hangs together with it. A map visits what is added to it while it is walked.
    const sides = new Map([[first, 1]]);
    for (const [i, side] of sides)
      for (const j of neighbours(i)) if (!sides.has(j)) sides.set(j, 1 - side);
    const separates = [...sides].every(
      ([i, side]) =>
        !(side && reads[i].includes(i)) && neighbours(i).every((j) => sides.get(j) !== side),
    );
    for (const [i, side] of sides) {
      visited.add(i);
      if (separates) positions[i] = side;
    }
  }
  for (const i of candidates) if (isLinked(i) && canBePosition(i)) positions[i] = 1;
  for (const i of candidates)
    if (!isLinked(i) && !readers[i].some((j) => positions[j]) && canBePosition(i)) positions[i] = 1;
  // With a constant velocity, any split is exact.
  slopes.forEach(
    (_, i) =>
      isPlain(i) && !reads[i].length && !readers[i].some((j) => positions[j]) && (positions[i] = 1),
  );

  for (const [i, list] of reads.entries()) {
    const j = list.find(
      (other) =>
        other === i || (isLinked(i) && isLinked(other) && !positions[i] && !positions[other]),
    );
    if (j !== undefined && !positions[i]) return { positions, conflict: [i, j] };
  }
  return { positions };
}
