import {
  array,
  readMatrixMarket,
  readNpy,
  readNpz,
  readVecs,
  save,
  scope,
  sparse,
  writeMatrixMarket,
  writeNpy,
  writeNpz,
  writeVecs,
} from "gridstep";
import { deflateRawSync, gzipSync } from "node:zlib";
import { npyFile } from "../io/support.js";
import { laplacian } from "../sparse/samples.js";
import { fuzz } from "./fuzz.js";
import { mutate, mutateArchive } from "./mutate.js";

/** A result must be sound enough to use. */
function use(...results) {
  try {
    for (const result of results)
      if (result.nnz === undefined || result.shape[1] >= 1000) save(result);
      else scope(() => void result.multiply(new Float64Array(result.shape[1])));
  } finally {
    for (const result of results) result.dispose();
  }
}

const grid = () =>
  array(
    [
      [1, 2, 3],
      [4, 5, 6],
    ],
    { dtype: "int32", order: "column" },
  );
const banner = (kind) => `%%MatrixMarket matrix ${kind}\n% note\n`;

fuzz("readMatrixMarket", {
  read: (bytes) => use(readMatrixMarket(bytes)),
  change: mutate,
  samples() {
    const symmetric = `${banner("coordinate real symmetric")}3 3 3\n1 1 1.5D+00\n3 1 -.12345678901234567\n3 3 1e-300\n`;
    return [
      symmetric,
      gzipSync(symmetric),
      Buffer.from(symmetric, "utf16le"),
      `${banner("coordinate pattern general")}2 9 2\n1 9\n2 1\n`,
      `${banner("array integer skew-symmetric")}3 3\n1\n2\n3\n`,
      writeMatrixMarket(sparse(laplacian(3))),
    ];
  },
});

fuzz("readNpy", {
  read: (bytes) => use(readNpy(bytes)),
  change: mutate,
  samples: () => [
    writeNpy(grid()),
    writeNpy(array(true)),
    npyFile("{'descr':'>u2','fortran_order':True,'shape':(0,2,1)}", [], 2),
  ],
});

fuzz("readNpz", {
  read: (bytes) => use(...Object.values(readNpz(bytes))),
  change: mutateArchive,
  samples: () =>
    [undefined, deflateRawSync].map((deflate) => writeNpz({ a: grid(), b: [1] }, { deflate })),
});

fuzz("readVecs", {
  read: (bytes) => use(readVecs(bytes, { dtype: "int32" })),
  change: mutate,
  samples: () => [writeVecs(grid())],
});
