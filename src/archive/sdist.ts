import { crc32 } from "node:zlib";
import type { Metadata } from "../model/project.ts";
import type { ArchiveFile } from "../model/sources.ts";
import { CHUNK_SIZE, Deflater } from "./deflate.ts";
import { DEFAULT_EPOCH } from "./epoch.ts";
import { inArchiveOrder } from "./members.ts";
import { coreMetadata } from "./metadata.ts";
import { archiveStem } from "./names.ts";
import { writeArchive } from "./output.ts";
import { tarChunks } from "./tar.ts";

export interface SdistRequest {
  readonly root: string;
  readonly metadata: Metadata;
  readonly files: readonly ArchiveFile[];
  readonly path: string;
  readonly epoch?: number;
  readonly signal: AbortSignal;
}

/** Deflate, with no name, no time and no operating system. */
const GZIP_HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255]);

/** Adds PKG-INFO, in place of any among `files`. */
export async function writeSdist({ root, metadata, files, path, epoch, signal }: SdistRequest): Promise<void> {
  const pkgInfo = { path: "PKG-INFO", content: coreMetadata(metadata) };
  const members = inArchiveOrder([...files.filter((file) => file.path !== pkgInfo.path), pkgInfo]);
  await writeArchive(path, signal, async (output) => {
    const deflater = new Deflater(signal);
    let [checksum, size] = [0, 0];
    output.append(GZIP_HEADER);
    for (const chunk of tarChunks(root, archiveStem(metadata), members, epoch ?? DEFAULT_EPOCH)) {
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
