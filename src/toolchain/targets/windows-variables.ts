// The variables that choose what is built on Windows, as setuptools reads them and cibuildwheel sets them.
import { isUtf8 } from "node:buffer";
import { join, resolve } from "node:path";
import { DiagnosticError, error, type Location, note, warning } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import type { Context } from "../../model/events.ts";
import type { Interpreter, Target, TargetPython } from "../../model/toolchain.ts";
import { promptArch } from "../compilers/visual-studio.ts";
import { platformMarkers } from "./markers.ts";
import { canonicalArch, formatPlatformTag, formatTriple, parsePlatformTag } from "./triples.ts";

const refuse = (message: string, hint: string, at?: Location) => new DiagnosticError(error(message, at, hint));

interface Setting {
  /** Such as `build_ext.library_dirs`. */
  readonly key: string;
  readonly value: string;
  readonly at: Location;
}

const FOLDERS = "build_ext.library_dirs";
const isPlatformKey = (key: string) => /^(build|build_ext|bdist_wheel)\.plat_name$/.test(key);
const ANSI_PAGES = [
  "shift_jis",
  "gbk",
  "big5",
  "euc-kr",
  ...[1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874].map((page) => `windows-${page}`),
];

function parseSettings(text: string, file: string): Setting[] {
  let section = "";
  return text.split(/\r?\n/).flatMap((source, index) => {
    section = /^\s*\[(.+)\]/.exec(source)?.[1] ?? section;
    const [, name, value = ""] = /^\s*([\w-]+)\s*[=:]\s*(.*?)\s*$/.exec(source) ?? [];
    return name ? { key: `${section}.${name.replaceAll("-", "_")}`, value, at: { file, line: index + 1, source } } : [];
  });
}

const foldersIn = (settings: readonly Setting[]) =>
  settings.flatMap(({ key, value }) => (key === FOLDERS ? value.split(";").filter(Boolean) : []));

/** The file is in the locale's encoding, which Node cannot ask for: it is the one in which the folders exist. */
function readExtraConfig(observer: Observer): Setting[] {
  const file = observer.env("DIST_EXTRA_CONFIG");
  if (!file) return [];
  const bytes = observer.read(file);
  if (!bytes) throw refuse(`DIST_EXTRA_CONFIG names ${file}, which is not a file`, "Correct it, or unset it.");
  const readings = (isUtf8(bytes) ? ["utf-8"] : ANSI_PAGES).map((page) =>
    parseSettings(new TextDecoder(page).decode(bytes), file),
  );
  const exist = (settings: Setting[]) => foldersIn(settings).every((folder) => observer.kind(folder) === "directory");
  return readings.find(exist) ?? (readings[0] as Setting[]);
}

interface Claim {
  readonly by: string;
  readonly arch: string;
  readonly at?: Location;
}

function archOfPlatform(by: string, name: string, at?: Location): Claim {
  const platform = parsePlatformTag(name);
  if (platform?.libc === "msvc") return { by, arch: platform.arch, at };
  throw refuse(`${by} names the platform '${name}'`, "Give win32, win-amd64 or win-arm64.", at);
}

function archOfSuffix({ extensionSuffix }: Interpreter, observer: Observer): Claim[] {
  const suffix = observer.env("SETUPTOOLS_EXT_SUFFIX");
  if (!suffix || suffix === extensionSuffix) return [];
  const abi = extensionSuffix.replace(/\w+\.pyd$/, "");
  if (suffix.startsWith(abi) && suffix.endsWith(".pyd"))
    return [archOfPlatform("SETUPTOOLS_EXT_SUFFIX", suffix.slice(abi.length, -".pyd".length))];
  const message = `SETUPTOOLS_EXT_SUFFIX is '${suffix}', but this Python's modules end in ${extensionSuffix}`;
  throw refuse(message, "It may differ only in the platform. Correct it, or unset it.");
}

function chooseArch(host: Interpreter, own: Target, settings: readonly Setting[], context: Context): string {
  const { observer } = context;
  const claims = [
    ...archOfSuffix(host, observer),
    ...settings
      .filter(({ key }) => isPlatformKey(key))
      .map(({ value, at }) => archOfPlatform("DIST_EXTRA_CONFIG", value, at)),
  ];
  const asked = observer.env("VSCMD_ARG_TGT_ARCH");
  // Visual Studio's usual prompt is for x86, whatever its user means to build.
  if (asked && claims.length === 0 && promptArch(observer) && !observer.env("DISTUTILS_USE_SDK")) {
    if (canonicalArch(asked) !== own.arch)
      context.report(
        note(`this developer prompt is for ${asked}, but the build is for this Python, ${own.platformTag}`),
      );
    return own.arch;
  }
  if (asked) claims.push({ by: "VSCMD_ARG_TGT_ARCH", arch: canonicalArch(asked) });
  const [first] = claims;
  const other = claims.find(({ arch }) => arch !== first?.arch);
  if (first && other)
    throw refuse(`${first.by} asks for ${first.arch}, but ${other.by} for ${other.arch}`, "Make them agree.", other.at);
  return first?.arch ?? own.arch;
}

/** The target and its Python, where the variables ask for another processor than `own`; and folders of libraries. */
export function fromWindowsVariables(
  host: Interpreter,
  own: Target,
  context: Context,
): { cross?: { target: Target; python: TargetPython }; libraryDirs: string[] } {
  const { observer } = context;
  const settings = readExtraConfig(observer);
  for (const { key, at } of settings.filter(
    ({ key }) => key !== FOLDERS && !isPlatformKey(key) && !key.endsWith(".parallel"),
  ))
    context.report(warning(`DIST_EXTRA_CONFIG sets ${key}, which is not applied`, at, "Say it in [tool.pyxbuild]."));
  const libraryDirs = foldersIn(settings).map((folder) => resolve(observer.root, folder));
  const arch = chooseArch(host, own, settings, context);
  if (arch === own.arch) return { libraryDirs };

  const platform = { os: "windows", libc: "msvc", arch } as const;
  const platformTag = formatPlatformTag(platform);
  const library = `python${host.version.slice(0, 2).join("")}${host.freeThreaded ? "t" : ""}.lib`;
  const LIBDIR = libraryDirs.find((folder) => observer.kind(join(folder, library)) === "file");
  if (!LIBDIR) {
    const message = `the environment asks for ${platformTag}, but this Python is for ${own.platformTag}, and no ${library} for ${platformTag} is named`;
    const hint =
      "Give its folder as library_dirs under [build_ext] in DIST_EXTRA_CONFIG, or declare a target with a python-root; or unset VSCMD_ARG_TGT_ARCH and SETUPTOOLS_EXT_SUFFIX.";
    throw refuse(message, hint);
  }
  // One pyconfig.h serves every processor on Windows.
  const python = {
    ...host,
    extensionSuffix: host.extensionSuffix.replace(/\w+(?=\.pyd$)/, platformTag),
    pointerSize: arch === "i686" ? 4 : 8,
    platform: platformTag,
    config: { ...host.config, LIBDIR },
    markers: { ...host.markers, platform_machine: platformMarkers(platform).platform_machine as string },
  };
  const target = { ...own, arch, platformTag, native: false, triple: formatTriple(platform) };
  return { cross: { target, python }, libraryDirs };
}
