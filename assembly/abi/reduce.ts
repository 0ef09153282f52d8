export { reduce } from "../kernels/reduce";
