// One of the project's own libraries. It adds no settings: the link step follows these entries.
import { LIB } from "../../model/keys.ts";
import type { UseKind } from "../kind.ts";

export const kind: UseKind = {
  name: LIB,
  requirement: undefined,
  implies: [],
  impliedBy: undefined,
  headers: undefined,
  lookUp: undefined,
  adjust: undefined,
  review: undefined,
  recognise: ({ libraries }) =>
    libraries.map((name) => ({
      use: LIB + name,
      shownBy: (flags) => flags.includes(`-l${name}`),
      replaces: (flag) => flag === `-l${name}`,
    })),
  export: undefined,
};
