// Index lists: flat indices in row-major order, or for a vector its own indices.

import { Dtype, Op } from "../generated/abi.js";
import { listsPart } from "../generated/parts.js";
import { IndexError } from "../runtime/errors.js";
import { reject } from "../runtime/validate.js";
import { uninitialised, withContiguous } from "./allocate.js";
import { compute } from "./apply.js";
import { elementTypes, isScalar, type DType, type Scalar } from "./dtype.js";
import { badIndex, sameNumbers } from "./layout.js";
import { checkArray, fromList, NDArray, type ReadonlyNDArray } from "./ndarray.js";
import { firstFlatIndex } from "./reduce.js";
import { filled, withTemporary } from "./temporary.js";
import { isList, lasting, type List } from "./typed.js";
import type { Nested, Shape } from "./types.js";
import { copyInto, workspace, writeSource, writeWalk } from "./walk.js";

/** Indices, as `nonzero` gives them or in a JavaScript list. */
export type IndexList = ReadonlyNDArray | ArrayLike<number>;

/** The indices of the elements that are not zero, in row-major order. */
export function nonzero(mask: ReadonlyNDArray): NDArray<"int32", [number]> {
  const where = "nonzero";
  checkArray(mask, "nonzero: mask");
  return withContiguous(mask, elementTypes[Dtype.Bool], where, (flags) => {
    const list = (to: number): number =>
      listsPart().listTrue(to, flags.pointer(where), flags.size, firstFlatIndex(mask.layout.base));
    return filled(uninitialised(elementTypes[Dtype.Int32], [list(0)], where), (result) =>
      list(result.pointer(where)),
    );
  }) as never;
}

/** The list in float64, where no index can wrap into range. */
function readList(list: unknown, where: string): NDArray {
  const type = elementTypes[Dtype.Float64];
  const isArray = list instanceof NDArray;
  if (isArray ? list.dtype === "bool" : !isList(list) || typeof list[0] === "boolean") {
    reject(`${where}: list`, "indices (nonzero lists those of a mask)", list);
  }
  if (isArray) return list.cast(type, where);
  const given = fromList(list as List, type, where);
  return given.type === type ? given : withTemporary(given, () => given.cast(type, where));
}

function moveListed(
  a: ReadonlyNDArray,
  list: NDArray,
  values: NDArray,
  scatter: boolean,
  where: string,
): void {
  const { shape, size, base } = a.layout;
  const first = firstFlatIndex(base);
  const walk = workspace();
  writeWalk(walk, shape, 1);
  writeSource(walk, 0, a, a.type, where);
  const bad = listsPart().moveListed(
    walk,
    size,
    first,
    list.pointer(where),
    list.size,
    values.pointer(where),
    +scatter,
  );
  if (bad >= 0)
    throw new IndexError(
      `${where}: at ${bad} in the list, ${badIndex(list.getFlat(bad), first, size, "the array")}`,
    );
}

/** The listed elements, in the shape of the list. */
export function take<D extends DType, S extends Shape = [number]>(
  a: ReadonlyNDArray<D>,
  list: ReadonlyNDArray<DType, S> | ArrayLike<number>,
): NDArray<D, S> {
  const where = "take";
  checkArray(a, "take: a");
  return withTemporary(readList(list, where), (indices) =>
    filled(uninitialised(a.type, indices.layout.shape, where), (values) =>
      moveListed(a, indices, values, false, where),
    ),
  ) as never;
}

/**
 * Stores `values`, which broadcast to the list, in the listed elements. Of an index that is listed
 * twice, the last value stays. If any index is bad, nothing is stored.
 */
export function put(
  a: NDArray,
  list: IndexList,
  values: ReadonlyNDArray | Iterable<Nested> | Scalar,
): void {
  const where = "put";
  checkArray(a, "put: a");
  const source = lasting(values);
  withTemporary(readList(list, where), (indices) =>
    withTemporary(uninitialised(a.type, indices.layout.shape, where), (staged) => {
      if (isScalar(source)) copyInto(staged, source, where);
      else staged.receive(source, where);
      a.willWrite(where);
      moveListed(a, indices, staged, true, where);
    }),
  );
}

/** Whether dtype, shape and elements are equal, whatever the layouts. NaN equals nothing. */
export function arrayEqual(a: ReadonlyNDArray, b: ReadonlyNDArray): boolean {
  const where = "arrayEqual";
  checkArray(a, "arrayEqual: a");
  checkArray(b, "arrayEqual: b");
  if (a.type !== b.type || !sameNumbers(a.layout.shape, b.layout.shape)) return false;
  const differences: NDArray = compute(
    where,
    Op.NotEqual,
    a.type,
    elementTypes[Dtype.Bool],
    [a, b],
    undefined,
  );
  return withTemporary(
    differences,
    () => !listsPart().listTrue(0, differences.pointer(where), differences.size, 0),
  );
}
