import { expect, test } from "vitest";
import { plainCxxName } from "../../src/binary/demangle.ts";

test.for([
  ["_Z4areaii", "area"],
  ["_Z4area5Shape", "area"],
  ["_ZNK3geo5Shape4nameB5cxx11Ev", "geo::Shape::name"],
  ["_ZN3geo5ShapeD1Ev", "geo::Shape::~Shape"],
  ["_ZTVN3geo5ShapeE", "vtable for geo::Shape"],
  ["_ZSt9terminatev", "std::terminate"],
  ["_ZN3geo3BoxIiE3getEv", undefined],
  ["_ZN3geo5ShapeplERKS0_", undefined],
  ["_Znwm", undefined],
  ["area", undefined],
] as const)("%s is %s", ([symbol, name]) => {
  expect(plainCxxName(symbol)).toBe(name);
});
