import type { UseKind } from "../kind.ts";
import { modernCxx } from "../modern-cxx.ts";
import { exportPackage, lookUpPackage, recognisePackages } from "../package-headers.ts";

const PLACES = { folders: ["pybind11/include"], proof: "pybind11/pybind11.h" };

export const kind: UseKind = {
  name: "pybind11",
  requirement: "pybind11",
  implies: [],
  impliedBy: undefined,
  headers: /^pybind11\//,
  lookUp: (use, cell, context) => lookUpPackage(PLACES, use, cell, context),
  adjust: (_, unit, cell) => modernCxx(unit, cell),
  review: undefined,
  recognise: recognisePackages,
  export: exportPackage,
};
