import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { basename, join } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { hashValue } from "../../base/digest.ts";
import { remove } from "../../base/in-use.ts";
import { withLock } from "../../base/lock.ts";
import { cacheSection, canWrite } from "../../base/paths.ts";
import { runProgram } from "../../base/process.ts";
import { asciiLiteral } from "../../base/python-literal.ts";
import { tryStat } from "../../base/snapshot.ts";
import { markerHolds } from "../../config/markers.ts";
import { parseRequirement, satisfies } from "../../config/requirements.ts";
import type { Context } from "../../model/events.ts";
import type { BuildOptions } from "../../model/options.ts";
import type { Interpreter } from "../../model/toolchain.ts";
import { OWN_NAMES } from "../../sources/backend.ts";
import { describeInterpreter } from "./interpreter.ts";

const FORMAT = 2;

function isMet(text: string, python: Interpreter): boolean {
  const { name, specifier } = parseRequirement(text);
  const version = python.packages[name];
  return version !== undefined && satisfies(version, specifier);
}

/** The per-user cache, or a private temporary folder where that cannot be written. */
export function environmentsFolder(): string {
  const usual = cacheSection("environments");
  if (canWrite(usual)) return usual;
  const { uid, username } = userInfo();
  const spare = join(tmpdir(), `pyxbuild-environments-${username}`);
  mkdirSync(spare, { recursive: true, mode: 0o700 });
  if (uid < 0 || Number(tryStat(spare)?.uid) === uid) return spare;
  throw new DiagnosticError(
    error(`${usual} cannot be written`, undefined, "Set PYXBUILD_CACHE_DIR to a folder of yours."),
    1,
  );
}

export function installCommands(
  base: Interpreter,
  folder: string,
  python: string,
  wanted: string[],
  context: Context,
): string[][] {
  const uv = context.observer.which("uv");
  if (uv) {
    return [
      [uv, "venv", "--quiet", "--no-project", "--python", base.executable, folder],
      [uv, "pip", "install", "--quiet", "--compile-bytecode", "--python", python, "--", ...wanted],
    ];
  }
  const install = ["install", "--quiet", "--disable-pip-version-check", "--no-input", "--no-user", "--", ...wanted];
  // Borrowing the base's pip is quicker than bootstrapping one, and works where ensurepip is not installed.
  return isMet("pip>=22.3", base)
    ? [
        [base.executable, "-m", "venv", "--without-pip", folder],
        [base.executable, "-m", "pip", "--python", python, ...install],
      ]
    : [
        [base.executable, "-m", "venv", folder],
        [python, "-m", "pip", ...install],
      ];
}

/** Lets the environment see the base's packages after its own, so that a build uses the user's NumPy. */
async function chainTo(folders: readonly string[], python: string, context: Context): Promise<void> {
  const code = "import sysconfig, json; print(json.dumps(sysconfig.get_path('purelib')))";
  const { stdout } = await runProgram([python, "-I", "-c", code], { signal: context.signal });
  const line = `import site; list(map(site.addsitedir, ${asciiLiteral(folders)}))\n`;
  writeFileSync(join(JSON.parse(stdout), "pyxbuild-base.pth"), line);
}

/** A Python with the requirements: `base` itself if it has them, else a cached environment that leaves `base` untouched. */
export async function provision(
  base: Interpreter,
  requirements: readonly string[],
  { isolated, offline }: Pick<BuildOptions, "isolated" | "offline">,
  context: Context,
): Promise<Interpreter> {
  const applicable = [...new Set(requirements)].filter((text) => {
    const { name, marker } = parseRequirement(text);
    return !OWN_NAMES.includes(name) && (!marker || markerHolds(marker, { ...base.markers, extra: "" }));
  });
  const unmet = new Set(
    applicable.filter((text) => isolated || !isMet(text, base)).map((text) => parseRequirement(text).name),
  );
  const wanted = applicable.filter((text) => unmet.has(parseRequirement(text).name)).sort();
  if (wanted.length === 0) return base;

  const inherited = isolated ? [] : base.sysPath.filter((folder) => /^(site|dist)-packages$/.test(basename(folder)));
  const key = hashValue([FORMAT, base.basePrefix, base.version, base.extensionSuffix, wanted, inherited]);
  const folder = join(environmentsFolder(), key.slice(0, 24));
  const python = join(folder, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");
  const receipt = join(folder, "pyxbuild-ready");
  const isReady = () => existsSync(receipt) && existsSync(python);
  const byHand = `${base.executable} -m pip install ${wanted.map((text) => JSON.stringify(text)).join(" ")}`;

  if (!isReady() && offline) {
    const message = `the build needs ${wanted.join(", ")}, and --offline forbids installing anything`;
    throw new DiagnosticError(
      error(message, undefined, `Run once without --offline${isolated ? "." : `, or: ${byHand}`}`),
    );
  }
  if (!isReady()) {
    const onWait = (holder: string) =>
      context.status(`Waiting for another build to install the requirements (${holder})`);
    await withLock(folder, { signal: context.signal, onWait }, async () => {
      if (isReady()) return;
      context.status(`Installing ${wanted.join(", ")} into pyxbuild's own environment`);
      remove(folder, { recursive: true });
      for (const command of installCommands(base, folder, python, wanted, context)) {
        const result = await runProgram(command, { cwd: environmentsFolder(), signal: context.signal });
        context.signal.throwIfAborted();
        if (result.ok) continue;
        const hint = `Check the network and [build-system] requires, or install them yourself: ${byHand}`;
        throw new DiagnosticError(
          { ...error(`could not install ${wanted.join(", ")}`, undefined, hint), detail: result.output },
          1,
        );
      }
      if (inherited.length > 0) await chainTo(inherited, python, context);
      writeFileSync(receipt, wanted.join("\n"));
    });
  }
  return describeInterpreter(python, context);
}
