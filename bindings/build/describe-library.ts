// Reads the type arguments of the library's arrays and segments.

import type * as AS from "assemblyscript";
import { extentValue } from "./constants.js";
import type { Compiler } from "./compiler.js";
import type { ArrayDescription, SegmentsClass, StructDescription } from "./description.js";
import { DescriptionError } from "./errors.js";
import { primitive } from "./primitives.js";

/** Where the compiler files this package's AssemblyScript. */
export const LIBRARY = "~lib/gridstep/assembly/";

/** The name of a class of the library, without type arguments; "" for any other. */
export const libraryName = ({ prototype }: AS.Class): string =>
  prototype.internalName.startsWith(LIBRARY) ? prototype.name : "";

const argumentsOf = (instance: AS.Class): AS.Class[] =>
  (instance.typeArguments ?? []).map((type) => type.getClass()!);

function valueOf(as: Compiler, extent: AS.Class): number {
  const value = extentValue(as, extent);
  if (value !== undefined) return value;
  const message = `the bindings cannot read extent ${extent.prototype.name}: its value must return plain arithmetic on constants`;
  throw new DescriptionError(message, extent.identifierNode.range);
}

function describeAxis(as: Compiler, extent: AS.Class): ArrayDescription["axes"][number] {
  const key = { Halo: "halo", Based: "base" }[libraryName(extent)];
  if (!key) return { length: Math.max(valueOf(as, extent), -1), base: 0, halo: 0 };
  const [inner, amount] = argumentsOf(extent);
  return { ...describeAxis(as, inner), [key]: valueOf(as, amount) };
}

/** False for a layout that is not the library's. */
function readLayout(as: Compiler, layout: AS.Class, array: ArrayDescription): boolean {
  const name = libraryName(layout);
  const parts = argumentsOf(layout);
  if (name === "ColumnMajor") array.order.reverse();
  if (name === "Permuted") array.order = array.order.map((depth) => valueOf(as, parts[depth]));
  if (name === "Sliced")
    array.sliced = { axis: valueOf(as, parts[0]), size: valueOf(as, parts[1]) };
  array.strided ||= name === "Strided";
  array.direct ||= name === "Direct";
  array.readonly ||= name === "ReadOnly";
  return /^(Sliced|Direct|ReadOnly)$/.test(name)
    ? readLayout(as, parts.at(-1)!, array)
    : name !== "";
}

export const isArray = (instance: AS.Class): boolean => /^Array\d$/.test(libraryName(instance));

/** Undefined if the elements are no numbers, or the layout is a user's own. */
export function describeArray(as: Compiler, instance: AS.Class): ArrayDescription | undefined {
  const element = instance.typeArguments![0].toString();
  const [, ...extents] = argumentsOf(instance);
  const layout = extents.pop()!;
  const { program } = instance;
  const header = program.elementsByName.get(`${LIBRARY}array/mapping/ArrayHeader`);
  const axes = extents.map((extent) => describeAxis(as, extent));
  const shape = axes.map(({ length }) => (length < 0 ? "N" : length)).join("x");
  const array: ArrayDescription = {
    name: `${axes.length > 1 ? "Array" : "Vector"}_${element}_${shape}`,
    element,
    axes,
    order: axes.map((_, axis) => axis),
    strided: false,
    direct: false,
    readonly: false,
    slotsOffset: program.resolver.resolveClass(header as AS.ClassPrototype, null)!.nextMemoryOffset,
  };
  if (!primitive(element) || !readLayout(as, layout, array)) return undefined;
  if (libraryName(layout) !== "RowMajor") array.name += `_${libraryName(layout)}`;
  return array;
}

export function describeSegments(as: Compiler, instance: AS.Class): StructDescription["segments"] {
  const format = libraryName(instance);
  if (!/^(Csr|Ellpack|SlicedEllpack)Segments$/.test(format)) return undefined;
  const [extent] = argumentsOf(instance);
  return { format: format as SegmentsClass, extent: extent ? valueOf(as, extent) : -1 };
}

/** Equal for arrays that find their elements alike, given the same extents. */
export function layoutKey({ axes, order, sliced, strided, direct }: ArrayDescription): string {
  const runs = (step: number): boolean =>
    order.every((axis, k) => !k || axis === order[k - 1] + step);
  const parts = [strided ? "strided" : runs(1) ? "row" : runs(-1) ? "column" : `order=${order}`];
  for (const key of ["base", "halo"] as const) {
    if (axes.some((axis) => axis[key])) parts.push(`${key}=${axes.map((axis) => axis[key])}`);
  }
  if (sliced) parts.push(`sliced=${sliced.axis},${sliced.size}`);
  if (direct) parts.push("direct");
  return parts.join(" ");
}
