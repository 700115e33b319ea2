import fc from "fast-check";

export const ENVIRONMENT = {
  python_version: "3.10",
  python_full_version: "3.10.2rc1",
  sys_platform: "linux",
  os_name: "posix",
};

export const joined = (separator: string, ...parts: fc.Arbitrary<string>[]) =>
  fc.tuple(...parts).map((words) => words.join(separator));
export const oneOf = (...words: string[]) => fc.constantFrom(...words);

const comparison = fc.oneof(
  joined(
    " ",
    oneOf("python_version", "python_full_version"),
    oneOf("<", "<=", "==", "!=", ">=", ">", "~=", "in"),
    oneOf("'3.9'", "'3.10'", '"3.10.2"', "'3.11'", "'3.10.2a1'"),
  ),
  joined(
    " ",
    oneOf("python_version", "python_full_version"),
    oneOf("==", "!="),
    oneOf("'3.*'", "'3.9.*'", "'3.10.0.*'"),
  ),
  joined(" ", oneOf("'3.9'", "'3.10'"), oneOf("<", ">=", "=="), oneOf("python_version")),
  joined(
    " ",
    oneOf("sys_platform", "os.name"),
    oneOf("==", "!=", "in", "not in", "<", ">="),
    oneOf("'linux'", "'posix nt'", "''"),
  ),
  joined(" ", oneOf("'lin'", "'win'"), oneOf("in", "not  in"), oneOf("sys_platform")),
);
export const { marker } = fc.letrec<{ marker: string }>((tie) => ({
  marker: fc.oneof(
    { maxDepth: 3 },
    comparison,
    joined(" ", tie("marker"), oneOf("and", "or"), tie("marker")),
    tie("marker").map((inner) => `(${inner})`),
  ),
}));
