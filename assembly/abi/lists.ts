export { listTrue, moveListed } from "../kernels/listed";
