// A Python for a target that has none of its own: this machine's, where its headers are right for the target too.
import { basename, dirname, join } from "node:path";
import { DiagnosticError, error, type Location, note } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import type { Context } from "../../model/events.ts";
import type { Interpreter, Target, TargetPython } from "../../model/toolchain.ts";
import { folderHolding } from "../kept-files.ts";
import { platformMarkers } from "./markers.ts";
import { formatTriple } from "./triples.ts";

/** 64-bit and little-endian, with the same sizes of C types: pyconfig.h says the same to an extension on each. */
const ALIKE = ["x86_64", "aarch64", "ppc64le", "riscv64", "loongarch64"];

/**
 * Debian's pyconfig.h includes the real one from /usr/include/<multiarch>, where a cross compiler does not look. Putting
 * /usr/include on the path would bring this machine's C library with it, so that one file gets a folder of its own.
 */
export function withMultiarchConfig(python: TargetPython, multiarch: string, observer: Observer): TargetPython {
  const [headers = ""] = python.includeDirs;
  const content = observer.read(join(dirname(headers), python.config.MULTIARCH ?? "", basename(headers), "pyconfig.h"));
  if (!content || !python.config.MULTIARCH) return python;
  const folder = folderHolding({ [`${multiarch}/${basename(headers)}/pyconfig.h`]: content.toString() });
  return { ...python, includeDirs: [...python.includeDirs, folder] };
}

export function borrowPython(
  host: Interpreter,
  native: Target,
  target: Target,
  at: Location | undefined,
  context: Context,
): TargetPython {
  const { os, arch } = target;
  const sameSystem = os === native.os && (os !== "linux" || target.libc === native.libc);
  // A macOS pyconfig.h adapts to the processor.
  const same = sameSystem && (arch === native.arch || os === "darwin");
  const alike =
    os === "linux" &&
    native.os === "linux" &&
    host.implementation === "cpython" &&
    [arch, native.arch].every((name) => ALIKE.includes(name));
  if (!same && !alike) {
    const where = at ? "Add" : `Add [tool.pyxbuild.targets.NAME] with triple = "${target.name}" and`;
    const hint = `${where} python-root, the folder that holds that platform's Python (its include and lib folders).`;
    throw new DiagnosticError(
      error(`the target '${target.name}' needs a Python of its own to compile against`, at, hint),
    );
  }
  if (os !== "linux") return { ...host, markers: { ...host.markers, ...platformMarkers(target) } };
  const multiarch = formatTriple({ os, arch, libc: "glibc" });
  const python = withMultiarchConfig(host, multiarch, context.observer);
  if (same) return python;
  const message = `the target '${target.name}' has no python-root, so it is compiled against the headers of this machine's Python ${host.version.slice(0, 2).join(".")}`;
  context.report(note(message, at));
  // Until 3.11 CPython's suffix said "gnu" on musl too.
  const suffixTriple = host.version[1] < 11 ? multiarch : formatTriple(target);
  return {
    ...python,
    extensionSuffix: host.extensionSuffix.replace(/^(\.cpython-\w+)-.*\.so$/, `$1-${suffixTriple}.so`),
    platform: `linux-${arch}`,
    markers: { ...host.markers, ...platformMarkers(target) },
  };
}
