/** As much of stderr as the reporters need. */
export interface OutputStream {
  readonly isTTY?: boolean;
  write(text: string): unknown;
}

const isOn = (value: string | undefined) => !["", "0", "false"].includes(value ?? "");

/** Whether a person is watching a terminal that can be redrawn. */
export function isLive(stream: Pick<OutputStream, "isTTY">, env = process.env): boolean {
  return stream.isTTY === true && env.TERM !== "dumb" && !isOn(env.CI) && !isOn(env.CONTINUOUS_INTEGRATION);
}

export function wantsColour(stream: Pick<OutputStream, "isTTY">, env = process.env): boolean {
  return !env.NO_COLOR && isLive(stream, env);
}
