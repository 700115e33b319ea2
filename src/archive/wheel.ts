import { createHash } from "node:crypto";
import { resolve } from "node:path";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { VERSION } from "../base/version.ts";
import { hasControlCharacter } from "../config/requirements.ts";
import type { Metadata } from "../model/project.ts";
import type { ArchiveFile, WheelFile } from "../model/sources.ts";
import { DEFAULT_EPOCH } from "./epoch.ts";
import { inArchiveOrder, openMember } from "./members.ts";
import { coreMetadata } from "./metadata.ts";
import { archiveStem, distInfoName } from "./names.ts";
import { writeArchive } from "./output.ts";
import { ZipWriter } from "./zip.ts";

export interface WheelRequest {
  readonly root: string;
  readonly metadata: Metadata;
  readonly files: readonly WheelFile[];
  /** Such as `cp311-cp311-linux_x86_64`. Each of its three parts may be several, joined with dots. */
  readonly tag: string;
  readonly path: string;
  readonly epoch?: number;
  readonly signal: AbortSignal;
}

function wheelText(tag: string): string {
  const [pythons = [], abis = [], platforms = []] = tag.split("-").map((part) => part.split("."));
  const tags = pythons.flatMap((python) =>
    abis.flatMap((abi) => platforms.map((platform) => `Tag: ${python}-${abi}-${platform}\n`)),
  );
  return `Wheel-Version: 1.0\nGenerator: pyxbuild ${VERSION}\nRoot-Is-Purelib: ${tag.endsWith("-none-any")}\n${tags.join("")}`;
}

function entryPointsText({ entryPoints }: Metadata): string {
  const lines = (points: Readonly<Record<string, string>>) =>
    Object.entries(points).map(([name, target]) => `${name} = ${target}\n`);
  return Object.entries(entryPoints)
    .map(([group, points]) => `[${group}]\n${lines(points).join("")}`)
    .join("\n");
}

function below(folder: string, files: readonly ArchiveFile[]): ArchiveFile[] {
  return inArchiveOrder(files).map((file) => ({ ...file, path: `${folder}/${file.path}` }));
}

/** What the metadata puts in the .dist-info folder, with paths that start with that folder. RECORD is not among them. */
export function distInfoFiles(root: string, metadata: Metadata, tag: string): ArchiveFile[] {
  const entryPoints = entryPointsText(metadata);
  return below(distInfoName(metadata), [
    { path: "METADATA", content: coreMetadata(metadata) },
    { path: "WHEEL", content: wheelText(tag) },
    ...(entryPoints ? [{ path: "entry_points.txt", content: entryPoints }] : []),
    ...metadata.licenseFiles.map((file) => ({ path: `licenses/${file}`, source: resolve(root, file) })),
  ]);
}

/** Executable, and with `#!python` for a first line that runs Python: installers put their own interpreter there. */
function asScript(root: string, file: ArchiveFile): ArchiveFile {
  const member = openMember(root, file);
  const bytes = Buffer.allocUnsafe(member.size);
  try {
    member.read(bytes, 0, bytes.length);
  } finally {
    member.close();
  }
  const [line, gui, rest] =
    /^(?:\xef\xbb\xbf)?#!(?:.*[\s/\\])?(?:python|pypy)[\d.]*(w?)(?:\.exe)?([ \t].*)?\r?$/.exec(
      bytes.toString("latin1", 0, 1024).split("\n")[0] as string,
    ) ?? [];
  const content = line
    ? Buffer.concat([Buffer.from(`#!python${gui}${rest ?? ""}`, "latin1"), bytes.subarray(line.length)])
    : bytes;
  return { path: file.path, content, executable: true };
}

/** In the order of the archive, with .dist-info last as the format recommends. */
function wheelMembers({ root, metadata, files, tag }: WheelRequest): ArchiveFile[] {
  const [data, distInfo] = [`${archiveStem(metadata)}.data`, distInfoName(metadata)];
  const inScheme = (scheme: WheelFile["scheme"]) => files.filter((file) => file.scheme === scheme);

  const members = [
    ...inArchiveOrder(inScheme("lib")),
    ...below(`${data}/data`, inScheme("data")),
    ...below(`${data}/headers`, inScheme("headers")),
    ...below(`${data}/scripts`, inScheme("scripts")).map((file) => asScript(root, file)),
    ...inArchiveOrder([...below(distInfo, inScheme("dist-info")), ...distInfoFiles(root, metadata, tag)]),
  ];
  const unfit = members.find(({ path }) => hasControlCharacter(path) || path === `${distInfo}/RECORD`);
  if (unfit)
    throw new DiagnosticError(
      error(`${JSON.stringify(unfit.path)} cannot name a file in a wheel`, undefined, "Rename it, or leave it out."),
    );
  return members;
}

function csvField(text: string): string {
  return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Adds the .dist-info folder with the licence files. */
export async function writeWheel(request: WheelRequest): Promise<void> {
  const { root, metadata, path, epoch, signal } = request;
  const members = wheelMembers(request);
  await writeArchive(path, signal, async (output) => {
    const zip = new ZipWriter(output, epoch ?? DEFAULT_EPOCH, signal);
    /** Gives the file's line of RECORD. */
    async function add(file: ArchiveFile): Promise<string> {
      const member = openMember(root, file);
      const hash = createHash("sha256");
      try {
        await zip.add(file.path, member, (chunk) => hash.update(chunk));
      } finally {
        member.close();
      }
      return `${csvField(file.path)},sha256=${hash.digest("base64url")},${member.size}\n`;
    }
    const lines: string[] = [];
    for (const file of members) lines.push(await add(file));
    const record = `${distInfoName(metadata)}/RECORD`;
    await add({ path: record, content: `${lines.join("")}${record},,\n` });
    await zip.finish();
  });
}
