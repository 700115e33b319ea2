// Where binaries are installed, and how each finds the project's shared libraries from there.
import { posix } from "node:path";
import type { Unit } from "../../model/sources.ts";
import type { Scope } from "../scope.ts";

export class InstallPaths {
  readonly #scope: Scope;
  /** Below site-packages. */
  readonly #libraryFolder: string;

  constructor(scope: Scope, units: readonly Unit[]) {
    this.#scope = scope;
    // Inside a package, the way there is the same in a wheel and in place, whatever the package's folder is called.
    const regular = scope.layout.packages.filter((entry) => entry.regular).map(({ name }) => name);
    const home = regular.find((name) => units.some((unit) => unit.name.startsWith(`${name}.`))) ?? regular[0];
    const distribution = scope.project.metadata.name.replace(/[-_.]+/g, "_").toLowerCase();
    this.#libraryFolder = home ? `${home.replaceAll(".", "/")}/.libs` : `${distribution}.libs`;
  }

  /** Below site-packages or, for a program, the scripts folder. A static library has only its name. */
  installPath({ kind, name }: Unit): string {
    if (kind === "extension") return name.replaceAll(".", "/") + this.#scope.cell.suffix;
    const file = this.#scope.dialect.libraryFileName(kind, name);
    return kind === "shared" ? `${this.#libraryFolder}/${file}` : file;
  }

  /** The ways from the unit's installed folder to the shared libraries. */
  runtimeDirs(unit: Unit): string[] {
    if (unit.kind !== "executable")
      return [posix.relative(`/${posix.dirname(this.installPath(unit))}`, `/${this.#libraryFolder}`)];
    return this.#packageFolders().map((folder) => `../${folder}/${this.#libraryFolder}`);
  }

  /** Where installers put packages, from the folder above the scripts; `lib` is where the build directory has them. */
  #packageFolders(): string[] {
    const { python, limitedApi, target } = this.#scope.cell;
    const [major, minor] = python.version;
    // An abi3 wheel is also installed for other versions, some not yet released.
    const oldest = limitedApi?.[1] ?? minor;
    const minors = limitedApi ? Array.from({ length: minor - oldest + 8 }, (_, index) => oldest + index) : [minor];
    const prefix = python.implementation === "pypy" ? "pypy" : "python";
    const versions = minors.map((each) => `${prefix}${major}.${each}${python.freeThreaded ? "t" : ""}`);
    const others =
      target.os === "darwin"
        ? ["lib/python/site-packages"]
        : versions.flatMap((version) => [`lib64/${version}/site-packages`, `lib/${version}/dist-packages`]);
    return [...versions.map((version) => `lib/${version}/site-packages`), ...others, "lib"];
  }
}
