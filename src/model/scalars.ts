// The plain values that reach Cython.

/**
 * A number that JavaScript and JSON would change: a float with no fraction, `inf`, `nan`, or an integer past 2^53.
 * It is spelt as Python's `repr` and TOML both read it.
 */
export interface ExactNumber {
  readonly number: string;
}

export type Scalar = string | number | boolean | ExactNumber;

export function isExactNumber(value: unknown): value is ExactNumber {
  return typeof (value as Partial<ExactNumber> | null)?.number === "string";
}

export function keepAsFloat(value: number): Scalar {
  if (!Number.isFinite(value)) return { number: Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf" };
  const text = Object.is(value, -0) ? "-0" : String(value);
  return /[.e]/.test(text) ? value : { number: `${text}.0` };
}

/** As Python prints it. */
export function spellScalar(value: Scalar): string {
  if (typeof value === "boolean") return value ? "True" : "False";
  return typeof value === "object" ? value.number : String(value);
}
