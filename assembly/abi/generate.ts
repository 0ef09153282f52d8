export { draw, scramble, sequence } from "../kernels/generate";
