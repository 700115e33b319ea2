import { sdistName, wheelName } from "../../src/archive/names.ts";
import { writeSdist } from "../../src/archive/sdist.ts";
import { writeWheel } from "../../src/archive/wheel.ts";
import type { Project } from "../../src/model/project.ts";
import type { WheelFile } from "../../src/model/sources.ts";
import { askPython } from "../support/tools.ts";

export interface Packing {
  readonly files?: readonly WheelFile[];
  readonly epoch?: number;
  readonly signal?: AbortSignal;
  readonly tag?: string;
}

function request({ root, metadata }: Project, name: string, { files = [], epoch, signal, tag }: Packing) {
  const path = `${root}/dist/${name}`;
  return {
    root,
    metadata,
    files,
    path,
    epoch,
    signal: signal ?? new AbortController().signal,
    tag: tag ?? "py3-none-any",
  };
}

export async function packSdist(project: Project, packing: Packing = {}): Promise<string> {
  const asked = request(project, sdistName(project.metadata), packing);
  await writeSdist(asked);
  return asked.path;
}

export async function packWheel(project: Project, packing: Packing = {}): Promise<string> {
  const asked = request(project, wheelName(project.metadata, packing.tag ?? "py3-none-any"), packing);
  await writeWheel(asked);
  return asked.path;
}

export interface Member {
  mode: string;
  time: number;
  sha256: string;
}

/** The members by name, as Python reads them; reading also verifies the checksums. */
export function membersOf(archive: string): Promise<Record<string, Member>> {
  const code = `
import calendar, gzip, hashlib, io, tarfile, zipfile
def member(mode, time, content):
    return {"mode": f"{mode & 0o777:o}", "time": time, "sha256": hashlib.sha256(content).hexdigest()}
if data.endswith(".whl"):
    z = zipfile.ZipFile(data)
    result = {i.filename: member(i.external_attr >> 16, calendar.timegm(i.date_time), z.read(i)) for i in z.infolist()}
else:
    t = tarfile.open(fileobj=io.BytesIO(gzip.open(data).read()))
    result = {i.name.split("/", 1)[1]: member(i.mode, i.mtime, t.extractfile(i).read()) for i in t}`;
  return askPython(code, archive);
}

export const fromDisk = (path: string): WheelFile => ({ scheme: "lib", path, source: path });
export const given = (path: string, content = ""): WheelFile => ({ scheme: "lib", path, content });
