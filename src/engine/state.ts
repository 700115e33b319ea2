// What the last builds of one profile did, kept in its build directory.
import { join } from "node:path";
import type { Digest } from "../base/digest.ts";
import type { Sighting } from "../base/snapshot.ts";
import { readStored, writeStored } from "../base/stored.ts";
import type { Group, Measured } from "./dependencies.ts";
import type { Key } from "./key.ts";
import type { Result } from "./store.ts";

const FORMAT = 3;

export interface TaskRecord extends Result {
  readonly key: Key;
  /** The folder that its task builds in. */
  readonly folder: string;
}

interface Content {
  tasks: Record<string, TaskRecord>;
  groups: Record<Digest, Group>;
  sightings: Sighting[];
}

export class BuildState {
  readonly #path: string;
  readonly #content: Content;

  constructor(folder: string) {
    this.#path = join(folder, "state.json");
    this.#content = readStored<Content>(this.#path, FORMAT) ?? { tasks: {}, groups: {}, sightings: [] };
  }

  get sightings(): readonly Sighting[] {
    return this.#content.sightings;
  }

  record(id: string): TaskRecord | undefined {
    return this.#content.tasks[id];
  }

  group(id: Digest): Group | undefined {
    return this.#content.groups[id];
  }

  set(id: string, record: TaskRecord, groups: readonly Measured[]): void {
    this.#content.tasks[id] = record;
    for (const measured of groups) this.#content.groups[measured.id] = measured.group;
  }

  delete(id: string): void {
    delete this.#content.tasks[id];
  }

  save(sightings: readonly Sighting[], keeps: (id: string, record: TaskRecord) => boolean): void {
    const tasks = Object.entries(this.#content.tasks).filter(([id, record]) => keeps(id, record));
    const groups = tasks.flatMap(([, record]) => record.groups.map((id) => [id, this.#content.groups[id]]));
    writeStored(this.#path, FORMAT, {
      tasks: Object.fromEntries(tasks),
      groups: Object.fromEntries(groups),
      sightings,
    });
  }
}
