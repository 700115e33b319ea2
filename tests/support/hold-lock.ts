// Holds the lock named on the command line until its input ends.
import { once } from "node:events";
import { withLock } from "../../src/base/lock.ts";

await withLock(process.argv[2] as string, { signal: new AbortController().signal, onWait() {} }, async () => {
  process.stdout.write("held\n");
  await once(process.stdin.resume(), "end");
});
