export type { BuildOptions } from "./model/options.ts";
