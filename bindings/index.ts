export * from "./runtime/index.js";
export * from "./array/index.js";
export * from "./sparse/index.js";
export * from "./solve/index.js";
export * from "./autograd/index.js";
export * from "./io/index.js";
