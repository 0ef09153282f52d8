export { multiplyBatch } from "../kernels/batch";
