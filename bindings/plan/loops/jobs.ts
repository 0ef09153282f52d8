// Splits a task's terms into loops. What is read at other indices, summed along a long axis, or the
// same for many lanes gets an array of its own; all else stays in the registers of one kernel.

import { countOf, isWithin, keyOf, without, type Axes } from "../../expr/axes.js";
import { Shaping, Leaf, walk, type Graph, type Node, type Subscripts } from "../../expr/graph.js";
import { isShort } from "../../expr/structure.js";
import { checkElements, MAX_ELEMENTS } from "../../expr/values.js";
import { Op } from "../../generated/abi.js";
import { ArgumentError } from "../../runtime/errors.js";

/** An array in one of a run's banks. */
export interface Home {
  readonly bank: number;
  /** In bytes: where it starts, and the distance between its elements. */
  readonly offset: number;
  readonly pitch: number;
  readonly axes: Axes;
  readonly narrow: boolean;
  /** Its float32 copy. */
  readonly rounded?: Home;
}

/** How an array gets its values. */
export interface Job {
  /** The value over `axes` and `over`; or the Sum or Product that reduces `operand`. */
  readonly value: Node;
  readonly operand?: Job;
  /** What it runs over. The array's own axes, unless it has subscripts. */
  readonly axes: Axes;
  readonly subscripts?: Subscripts;
  /** Further axes, along which it adds up. */
  readonly over: Axes;
  /** It adds to the array. */
  readonly adds: boolean;
  /** The axes that are written out, with a copy of the value for each element. */
  readonly unrolled: Axes;
  /** It comes after all jobs of lower levels. */
  readonly level: number;
  /** A temporary has none until its turn, when its type is known. */
  home?: Home;
  /** The axes of a temporary that has subscripts. */
  readonly into?: Axes;
}

/** What a kernel reads in place of computing a node. */
export type Source =
  { readonly constant: Node } | { readonly array: Job | Home; readonly subscripts?: Subscripts };

const MAX_JOBS = 4000;
const MAX_UNROLLED = 27;
/** With fewer results than this, a sum runs along its terms instead. */
const FEW_LANES = 64;
/** More terms than this are added in float64, since float32 could lose its tolerance in rounding. */
const LONG_SUM = 1024;

const longOf = (axes: Axes): Axes => axes.filter((axis) => !isShort(axis));

export const isInlineSum = ({ op, structure }: Node): boolean =>
  op === Shaping.Sum && structure!.over!.every(isShort);

export class Jobs {
  readonly list: Job[] = [];
  private readonly temporaries = new Map<string, Job>();
  private count = 0;
  /** The terms that get an array in any case. */
  private readonly shared: Set<Node>;

  /** `homeOf` answers for the loads, and for any term that is kept between tasks. */
  constructor(
    private readonly graph: Graph,
    private readonly homeOf: (node: Node) => Home | undefined,
    roots: readonly Node[],
  ) {
    this.shared = new Set(walk(roots).flatMap(({ op, args }) => (op === Shaping.At ? args : [])));
  }

  /** Undefined for a node that a kernel over these axes computes itself. */
  sourceOf(node: Node, { axes, over, value }: Omit<Job, "level" | "unrolled">): Source | undefined {
    const { op, structure } = node;
    const [lanes, long] = [longOf(axes), longOf(node.axes)];
    if (op === Leaf.Constant) return undefined;
    if (node.isConstant) {
      // A table for every pair would be read from memory, where i != j is one instruction.
      const isOfPairs =
        op >= 0 && !structure && over.length && !isWithin(long, lanes) && !isWithin(long, over);
      return isOfPairs ? undefined : { constant: node };
    }
    const home = this.homeOf(node);
    const isScattered =
      op === Shaping.At || long.length < node.axes.length || (home && home.pitch > 8);
    if (isScattered && over.length && long.length && isWithin(long, lanes))
      return { array: this.temporary(this.graph.apply(Op.Copy, node)) };
    if (home) return { array: home };
    if (op === Shaping.At)
      return {
        array: this.homeOf(node.args[0]) ?? this.temporary(node.args[0]),
        subscripts: structure!.subscripts,
      };
    const isOwn = (!structure || isInlineSum(node)) && long.length === lanes.length + over.length;
    const isShared = this.shared.has(node) && node !== value;
    return isOwn && !isShared ? undefined : { array: this.temporary(node) };
  }

  /** Has `value` written to an array, or with `subscripts` added to its elements, no earlier than `level`. */
  write(home: Home, value: Node, axes = home.axes, subscripts?: Subscripts, level = 0): Job {
    return this.add({ value, axes, subscripts, over: [], adds: !!subscripts, home }, level);
  }

  private add(job: Omit<Job, "level" | "unrolled">, level = 0, isPlanar = false): Job {
    const short = job.axes.filter(isShort);
    const read: Node[] = [];
    const computed: Node[] = [];
    const sources = new Map<Node, Source | undefined>();
    const isRead = (node: Node): unknown =>
      (sources.has(node) ? sources : sources.set(node, this.sourceOf(node, job))).get(node);
    for (const node of job.operand ? [] : walk([job.value], isRead)) {
      const source = isRead(node) as Source | undefined;
      (source ? read : computed).push(node);
      if (source && "array" in source && "level" in source.array)
        level = Math.max(level, source.array.level + 1);
    }
    // Unrolling shares what the elements have in common, and otherwise only scatters the accesses.
    const unrolls =
      countOf(short) <= MAX_UNROLLED &&
      (job.over.length > 0 ||
        short.length === job.axes.length ||
        computed.some((node) => node.axes.length && !isWithin(short, node.axes)) ||
        (isPlanar && (job.value.op === Op.Copy || read.some(({ op }) => op === Shaping.At))));
    const axes = unrolls && isPlanar ? [...short, ...longOf(job.axes)] : job.axes;
    const added = {
      ...job,
      axes,
      unrolled: unrolls ? short : [],
      level: job.operand ? job.operand.level + 1 : level,
    };
    this.list.push(added);
    return added;
  }

  /** The job that computes a node, in the order of `axes` if they are given. */
  private temporary(node: Node, axes?: Axes): Job {
    const key = `${node.id}:${axes && keyOf(axes)}`;
    if (!this.temporaries.has(key)) {
      if (++this.count > MAX_JOBS)
        throw new ArgumentError(`model: the equations need over ${MAX_JOBS} loops`);
      checkElements("model: a term that is read at other indices", axes ?? node.axes);
      const isPlain = axes || !node.structure || node.op === Shaping.At || isInlineSum(node);
      const plain = { value: node, axes: axes ?? node.axes, over: [], adds: false };
      this.temporaries.set(key, isPlain ? this.add(plain, 0, !axes) : this.reduction(node));
    }
    return this.temporaries.get(key)!;
  }

  private reduction(node: Node): Job {
    const { over, least, along, subscripts, matrix } = node.structure!;
    let [term] = node.args;
    if (subscripts)
      return this.add({
        value: term,
        axes: over!,
        subscripts,
        over: [],
        adds: true,
        into: node.axes,
      });
    const rest = without(node.axes, along ? [along] : []);
    const planar = [...rest.filter(isShort), ...longOf(rest)];
    const lanes = countOf(longOf(rest));
    const isFew =
      lanes < Math.min(FEW_LANES, countOf(over!) + 1) && countOf(term.axes) <= MAX_ELEMENTS;
    const accumulates = !along && !least && !isFew;
    const isLong = matrix
      ? matrix.offsets.some((end, row) => end - matrix.offsets[row - 1] > LONG_SUM)
      : accumulates && countOf(over!) > LONG_SUM;
    if (isLong) term = this.graph.widen(term, true);
    if (accumulates) return this.add({ value: term, axes: planar, over: over!, adds: true });
    const operand = this.temporary(term, [...planar, ...over!]);
    return this.add({
      value: node,
      operand,
      axes: along ? [...planar, along] : planar,
      over: [],
      adds: false,
    });
  }

  /** The jobs in order, with those together that can share a kernel. */
  groups(): Job[][] {
    const groups = new Map<string, Job[]>();
    this.list.forEach((job, i) => {
      const { level, axes, over, unrolled, operand, subscripts } = job;
      const key =
        operand || subscripts
          ? `${i}`
          : `${level}/${keyOf(without(axes, unrolled))}/${keyOf(over)}`;
      if (!groups.get(key)?.push(job)) groups.set(key, [job]);
    });
    return [...groups.values()].sort((a, b) => a[0].level - b[0].level);
  }
}
