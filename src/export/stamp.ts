// The first line of an exported file. Its fingerprint tells a later export whether what follows was edited since.
import { hashContent } from "../base/digest.ts";

const STAMP = /^# Written by `pyxbuild export \w+` \((\w+)\)\. Edit it freely\.\n/m;
const fingerprint = (text: string) => hashContent(text).slice(0, 8);

export const stamped = (text: string, tool: "setuptools" | "ci") =>
  `# Written by \`pyxbuild export ${tool}\` (${fingerprint(text)}). Edit it freely.\n${text}`;

/** The text without an earlier export's part, if that is as it was written. */
export function ownPart(text: string): string {
  const stamp = STAMP.exec(text);
  const untouched = stamp && fingerprint(text.slice(stamp.index + stamp[0].length)) === stamp[1];
  return untouched ? text.slice(0, stamp.index) : text;
}
