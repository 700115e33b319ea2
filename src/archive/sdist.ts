// Only the header encoders of `tar` are used: with a stream for each entry, 90,000 small files take many times longer.
import { crc32 } from "node:zlib";
import { Header } from "tar/header";
import { Pax } from "tar/pax";
import type { Metadata } from "../model/project.ts";
import type { ArchiveFile } from "../model/sources.ts";
import { CHUNK_SIZE, Deflater } from "./deflate.ts";
import { DEFAULT_EPOCH, dateWithin } from "./epoch.ts";
import { inArchiveOrder, type OpenMember, openMember } from "./members.ts";
import { coreMetadata } from "./metadata.ts";
import { archiveStem } from "./names.ts";
import { writeArchive } from "./output.ts";

export interface SdistRequest {
  readonly root: string;
  readonly metadata: Metadata;
  readonly files: readonly ArchiveFile[];
  readonly path: string;
  readonly epoch?: number;
  readonly signal: AbortSignal;
}

const BLOCK = 512;
/** The most that a tar header's eleven octal digits hold. */
const LATEST_TIME = 8 ** 11 - 1;
/** Deflate, with no name, no time and no operating system. */
const GZIP_HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255]);

function wholeBlocks(size: number): number {
  return Math.ceil(size / BLOCK) * BLOCK;
}

/** The tar stream, in chunks of CHUNK_SIZE and then a shorter last one. */
function* tarChunks(root: string, folder: string, files: readonly ArchiveFile[], mtime: Date): Generator<Buffer> {
  const header = new Header({ type: "File", uid: 0, gid: 0, mtime });
  const block = Buffer.alloc(BLOCK);
  let chunk = Buffer.alloc(CHUNK_SIZE);
  let filled = 0;

  function* copy(size: number, read: OpenMember["read"]): Generator<Buffer> {
    for (let left = size; left > 0; ) {
      const count = Math.min(left, CHUNK_SIZE - filled);
      read(chunk, filled, filled + count);
      left -= count;
      filled += wholeBlocks(count);
      if (filled === CHUNK_SIZE) {
        yield chunk;
        [chunk, filled] = [Buffer.alloc(CHUNK_SIZE), 0];
      }
    }
  }

  function copyBytes(bytes: Buffer): Generator<Buffer> {
    let position = 0;
    return copy(bytes.length, (target, start, end) => {
      position += bytes.copy(target, start, position, position + end - start);
    });
  }

  for (const file of files) {
    const member = openMember(root, file);
    try {
      const { size, mode } = member;
      const path = `${folder}/${file.path}`;
      // True for a long or non-ASCII name and for a size over 8 GiB.
      const needsPax = Object.assign(header, { path, size, mode }).encode(block.fill(0));
      if (needsPax) yield* copyBytes(new Pax({ path, size }).encode());
      yield* copyBytes(block);
      yield* copy(size, member.read);
    } finally {
      member.close();
    }
  }
  yield* copyBytes(Buffer.alloc(2 * BLOCK));
  yield chunk.subarray(0, filled);
}

/** Adds PKG-INFO, in place of any among `files`. */
export async function writeSdist({ root, metadata, files, path, epoch, signal }: SdistRequest): Promise<void> {
  const pkgInfo = { path: "PKG-INFO", content: coreMetadata(metadata) };
  const members = inArchiveOrder([...files.filter((file) => file.path !== pkgInfo.path), pkgInfo]);
  const mtime = dateWithin(epoch ?? DEFAULT_EPOCH, 0, LATEST_TIME);
  await writeArchive(path, signal, async (output) => {
    const deflater = new Deflater(signal);
    let [checksum, size] = [0, 0];
    output.append(GZIP_HEADER);
    for (const chunk of tarChunks(root, archiveStem(metadata), members, mtime)) {
      if (chunk.length > 0) checksum = crc32(chunk, checksum);
      size += chunk.length;
      await deflater.add(chunk, chunk.length < CHUNK_SIZE, (deflated) => output.append(deflated));
    }
    await deflater.drain();
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(checksum, 0);
    trailer.writeUInt32LE(size % 2 ** 32, 4);
    output.append(trailer);
  });
}
