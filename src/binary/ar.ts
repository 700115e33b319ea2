// Static libraries, in the GNU, BSD and Microsoft variants of `ar`.
import { type Bytes, MalformedBinary } from "./bytes.ts";

const MAGIC = "!<arch>\n";
const HEADER_SIZE = 60;
/** Symbol indexes and the table of long names. */
const BOOKKEEPING = /^(\/|\/\/|\/SYM64\/|\/<\w+>\/|__\.SYMDEF.*)$/;

export function isArchive(bytes: Bytes): boolean {
  return bytes.startsWith(MAGIC);
}

function decimal(field: string): number {
  if (!/^\d+ *$/.test(field)) throw new MalformedBinary("a member has no size");
  return Number(field);
}

export function archiveMembers(bytes: Bytes): Bytes[] {
  const members: Bytes[] = [];
  for (let at = MAGIC.length; at < bytes.size; ) {
    const size = decimal(bytes.slice(at + 48, 10).string());
    const body = bytes.slice(at + HEADER_SIZE, size);
    const field = bytes.slice(at, 16).string().trimEnd();
    // BSD puts a long name in front of the content.
    const nameSize = field.startsWith("#1/") ? decimal(field.slice(3)) : 0;
    if (!BOOKKEEPING.test(nameSize ? body.slice(0, nameSize).string() : field)) members.push(body.slice(nameSize));
    at += HEADER_SIZE + size + (size % 2);
  }
  return members;
}
