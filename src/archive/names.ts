import { normalizeName } from "../config/requirements.ts";
import type { Metadata } from "../model/project.ts";

type Identity = Pick<Metadata, "name" | "version">;

/** `name-version`, which starts every archive's name and is the top folder of an sdist. */
export function archiveStem({ name, version }: Identity): string {
  return `${normalizeName(name).replaceAll("-", "_")}-${version}`;
}

export function sdistName(metadata: Identity): string {
  return `${archiveStem(metadata)}.tar.gz`;
}

export function wheelName(metadata: Identity, tag: string): string {
  return `${archiveStem(metadata)}-${tag}.whl`;
}

export function distInfoName(metadata: Identity): string {
  return `${archiveStem(metadata)}.dist-info`;
}
