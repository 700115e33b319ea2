// Only the header encoders of `tar` are used: with a stream for each entry, 90,000 small files take many times longer.
import { Header } from "tar/header";
import { Pax } from "tar/pax";
import type { ArchiveFile } from "../model/sources.ts";
import { CHUNK_SIZE } from "./deflate.ts";
import { dateWithin } from "./epoch.ts";
import { bufferReader, type OpenMember, openMember } from "./members.ts";

const BLOCK = 512;
/** The most that a header's eleven octal digits hold, as a time or as a size. */
const LARGEST_NUMBER = 8 ** 11 - 1;
const [SIZE_AT, CHECKSUM_AT] = [124, 148];

/** Gives each file's header, which holds until the next call. */
function headerEncoder(epoch: number): (path: string, member: OpenMember) => Buffer {
  const mtime = dateWithin(epoch, 0, LARGEST_NUMBER);
  const encode = (path: string, size: number, mode: number) => {
    const block = Buffer.alloc(BLOCK);
    const needsPax = new Header({ type: "File", uid: 0, gid: 0, mtime, path, size, mode }).encode(block);
    return needsPax ? Buffer.concat([new Pax({ path, size }).encode(), block]) : block;
  };
  const [plain, executable, block] = [encode("", 0, 0o644), encode("", 0, 0o755), Buffer.alloc(BLOCK)];

  return (path, { size, mode }) => {
    if (size > LARGEST_NUMBER || !/^[ -~]{1,99}$/.test(path)) return encode(path, size, mode);
    // Nearly every header differs from a blank one only in name and size, and filling those in is several times faster.
    block.set(mode === 0o755 ? executable : plain);
    block.write(path, "latin1");
    block.write(size.toString(8).padStart(11, "0"), SIZE_AT, "latin1");
    block.fill(0x20, CHECKSUM_AT, CHECKSUM_AT + 8);
    let checksum = 0;
    for (let index = 0; index < BLOCK; index++) checksum += block[index] as number;
    block.write(`${checksum.toString(8).padStart(6, "0")}\0`, CHECKSUM_AT, "latin1");
    return block;
  };
}

/** The tar stream of `files` below `folder`, in chunks of CHUNK_SIZE and then a shorter last one. */
export function* tarChunks(
  root: string,
  folder: string,
  files: readonly ArchiveFile[],
  epoch: number,
): Generator<Buffer> {
  const encodeHeader = headerEncoder(epoch);
  let chunk = Buffer.alloc(CHUNK_SIZE);
  let filled = 0;

  function* copy({ size, read }: Pick<OpenMember, "size" | "read">): Generator<Buffer> {
    for (let left = size; left > 0; ) {
      const count = Math.min(left, CHUNK_SIZE - filled);
      read(chunk, filled, filled + count);
      left -= count;
      filled += Math.ceil(count / BLOCK) * BLOCK;
      if (filled === CHUNK_SIZE) {
        yield chunk;
        [chunk, filled] = [Buffer.alloc(CHUNK_SIZE), 0];
      }
    }
  }

  for (const file of files) {
    const member = openMember(root, file);
    try {
      yield* copy(bufferReader(encodeHeader(`${folder}/${file.path}`, member)));
      yield* copy(member);
    } finally {
      member.close();
    }
  }
  yield* copy(bufferReader(Buffer.alloc(2 * BLOCK)));
  yield chunk.subarray(0, filled);
}
