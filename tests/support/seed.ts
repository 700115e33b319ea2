import { randomInt } from "node:crypto";

const UNDER_CI = 4;

/** A seed for a random test, printed so that a failure can be replayed. It is new at each run, except under CI. */
export function freshSeed(): number {
  const given = process.env.PYXBUILD_TEST_SEED;
  if (given && !/^-?\d+$/.test(given)) throw new Error(`PYXBUILD_TEST_SEED must be a whole number, not '${given}'`);
  const seed = given ? Number(given) : process.env.CI ? UNDER_CI : randomInt(2 ** 31);
  console.log(`To repeat this run, set PYXBUILD_TEST_SEED=${seed}`);
  return seed;
}
