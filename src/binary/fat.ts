// Writes a universal binary, as `lipo -create` does.

const X86_64 = 0x01000007;
const ARM64 = 0x0100000c;
/** Each part starts on a page of its processor; these are powers of two. */
const ALIGNMENTS = new Map([
  [X86_64, 12],
  [ARM64, 14],
]);

/** Undefined unless they are Mach-O files, one for each of the two processors. */
export function joinProcessors(files: readonly Buffer[]): Buffer | undefined {
  if (files.some((file) => file.length < 12 || file.readUInt32LE(0) !== 0xfeedfacf)) return undefined;
  const parts = files.toSorted((a, b) => a.readUInt32LE(4) - b.readUInt32LE(4));
  if (parts.map((part) => part.readUInt32LE(4)).join() !== [...ALIGNMENTS.keys()].join()) return undefined;
  let end = 8 + 20 * parts.length;
  const placed = parts.map((part) => {
    const alignment = ALIGNMENTS.get(part.readUInt32LE(4)) as number;
    const offset = Math.ceil(end / 2 ** alignment) * 2 ** alignment;
    end = offset + part.length;
    return { part, offset, fields: [part.readUInt32LE(4), part.readUInt32LE(8), offset, part.length, alignment] };
  });
  const joined = Buffer.alloc(end);
  const header = [0xcafebabe, parts.length, ...placed.flatMap(({ fields }) => fields)];
  for (const [index, field] of header.entries()) joined.writeUInt32BE(field, 4 * index);
  for (const { part, offset } of placed) part.copy(joined, offset);
  return joined;
}
