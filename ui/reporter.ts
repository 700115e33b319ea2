import { plainReporter, type Reporter, type ReporterOptions } from "./plain.ts";

export function createReporter(options: ReporterOptions): Reporter {
  return plainReporter(options);
}
