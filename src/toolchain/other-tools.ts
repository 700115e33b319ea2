// The tools that only some builds need.
import type { Context } from "../model/events.ts";
import type { ToolChoice } from "../model/survey.ts";
import type { Interpreter } from "../model/toolchain.ts";
import { installHint } from "./install-hints.ts";

const PROGRAMS: readonly (readonly [program: string, purpose: string])[] = [
  ["pkg-config", 'uses = ["pkg-config:NAME"]'],
  ["swig", ".i sources"],
  ["gfortran", "Fortran"],
  ["git", "manifest.git and version.git"],
  ["ccache", "--launcher ccache"],
  ["distcc", "--launcher distcc"],
];

export function otherTools(python: Interpreter | undefined, { observer }: Context): ToolChoice[] {
  const version = python?.packages.cython;
  const cython = version
    ? { version, detail: "in the default Python" }
    : { detail: "installed into pyxbuild's own environment on first use" };
  return [
    { value: "cython", label: "Cython", isDefault: false, ...cython },
    ...PROGRAMS.map(([program, purpose]) => {
      const detail = observer.which(program);
      const problem = { reason: `not installed; only ${purpose} needs it`, install: installHint(program) };
      return { value: program, label: program, isDefault: false, ...(detail ? { detail } : { problem }) };
    }),
  ];
}
