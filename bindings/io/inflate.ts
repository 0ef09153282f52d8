// rollup.config.mjs puts the two parts of fflate inside this function, since loading it and building
// its tables would add 16 ms to the start-up of programs that never open a file.

import { Gunzip, inflateSync } from "fflate";

export const inflater = (): { Gunzip: typeof Gunzip; inflateSync: typeof inflateSync } => ({
  Gunzip,
  inflateSync,
});
