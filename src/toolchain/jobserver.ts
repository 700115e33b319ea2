// GNU make's way of sharing slots: a byte read from a socket is leave to start one more job, and is written back after.
import { runWithSocket } from "../base/process.ts";
import type { SpareSlots } from "../engine/slots.ts";
import type { Command } from "../model/toolchain.ts";

/** Runs a command in its task's own slot, and lets it use up to `most` more while the build has none other for them. */
export async function runWithJobserver(
  { argv, env }: Command,
  { root, signal, spareSlots, most }: { root: string; signal: AbortSignal; spareSlots: SpareSlots; most: number },
) {
  const lent: (() => void)[] = [];
  let stop = () => {};
  const variables = {
    ...env,
    PWD: root,
    MAKEFLAGS: "-j --jobserver-auth=3,3",
    MAKE: undefined,
    GNUMAKEFLAGS: undefined,
  };
  try {
    return await runWithSocket(argv, { cwd: root, env: variables, signal }, (socket) => {
      // A program that ends without reading every byte resets the socket.
      socket.removeAllListeners("error").on("error", () => {});
      socket.on("data", (bytes: Buffer) => {
        for (const release of lent.splice(0, bytes.length)) release();
      });
      stop = spareSlots.borrow(most, (release) => {
        lent.push(release);
        socket.write("+");
      });
    });
  } finally {
    stop();
    for (const release of lent.splice(0)) release();
  }
}
