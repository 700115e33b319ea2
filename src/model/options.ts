export const PROFILES = ["release", "dev", "debug", "coverage", "sanitize"] as const;
export type Profile = (typeof PROFILES)[number];

/** Whether its binaries lead back to the lines of their sources, and keep their assertions. */
export const isForDebugging = (profile: Profile) => profile === "debug" || profile === "sanitize";

/** In the project, unless another is named. */
export const BUILD_DIRECTORY = "build/pyxbuild";

/** `modules` stops once the binaries are in the build directory. */
export type Output = "sdist" | "wheel" | "inplace" | "modules";

export interface BuildOptions {
  /** The project's folder, or one below it. */
  readonly directory: string;
  readonly outputs: readonly Output[];
  /** Default: `dist` in the project. */
  readonly outDir?: string;
  /** Default: `build/pyxbuild` in the project. */
  readonly buildDir?: string;
  /** Where a target's `python-root` and `sysroot` start, if not in the project: an unpacked sdist has neither. */
  readonly targetsFrom?: string;
  /** Each list may be empty, for the default; together they form a matrix. */
  readonly pythons: readonly string[];
  readonly compilers: readonly string[];
  readonly targets: readonly string[];
  readonly profile: Profile;
  /** In place of the project's `limited-api`: a version such as `3.11`, or `none`. */
  readonly limitedApi?: string;
  readonly jobs?: number;
  readonly launcher?: readonly string[];
  readonly cache: boolean;
  readonly force: boolean;
  /** Runs fresh and cached tasks again, and fails if a result differs. */
  readonly verify?: boolean;
  /** The modules are for an editable install. */
  readonly editable?: boolean;
  readonly keepGoing: boolean;
  readonly strict: boolean;
  readonly isolated: boolean;
  readonly offline: boolean;
  readonly repair: boolean;
}

export const DEFAULT_OPTIONS: BuildOptions = {
  directory: ".",
  outputs: ["sdist", "wheel"],
  pythons: [],
  compilers: [],
  targets: [],
  profile: "release",
  cache: true,
  force: false,
  keepGoing: false,
  strict: false,
  isolated: false,
  offline: false,
  repair: false,
};
