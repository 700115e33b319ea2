import { DiagnosticError, error } from "../base/diagnostics.ts";
import type { Observer } from "../base/observer.ts";

/** The time of every archived file unless SOURCE_DATE_EPOCH gives one. Well after 1980, so that any tool can zip it again. */
export const DEFAULT_EPOCH = Date.UTC(2020, 0, 1) / 1000;

/** Seconds since 1970. Each format brings the value into the range that it can hold. */
export function sourceDateEpoch(observer: Observer): number | undefined {
  const text = observer.env("SOURCE_DATE_EPOCH")?.trim();
  if (!text) return undefined;
  if (/^-?\d+(\.\d*)?$/.test(text)) return Math.trunc(Number(text));
  const hint = "Set it to seconds since 1970, as `git log -1 --format=%ct` prints them, or unset it.";
  throw new DiagnosticError(
    error(`SOURCE_DATE_EPOCH is ${JSON.stringify(text)}, which is not a number`, undefined, hint),
  );
}

export function dateWithin(epoch: number, earliest: number, latest: number): Date {
  return new Date(Math.min(Math.max(epoch, earliest), latest) * 1000);
}
