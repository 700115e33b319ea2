import { declaredName } from "./c-layouts.ts";
import type { AbiSnapshot, BinaryInterface, ClassInterface, Table } from "./snapshot.ts";

export interface Change {
  /** `risky` breaks only modules that subclass the class. */
  readonly effect: "breaking" | "risky" | "compatible";
  readonly binary: string;
  readonly description: string;
}

type Finding = Omit<Change, "binary">;

const breaking = (description: string): Finding => ({ effect: "breaking", description });
const compatible = (description: string): Finding => ({ effect: "compatible", description });

/** Names what came and went, and leaves what is in both to `compare`. */
function compareTables<T>(
  label: (name: string) => string,
  before: Table<T> | undefined,
  after: Table<T> | undefined,
  compare: (label: string, before: T, after: T) => Finding[],
): Finding[] {
  const [old, now] = [new Map(Object.entries(before ?? {})), new Map(Object.entries(after ?? {}))];
  return [
    ...[...old].flatMap(([name, value]) =>
      now.has(name) ? compare(label(name), value, now.get(name) as T) : breaking(`${label(name)} was removed`),
    ),
    ...[...now.keys()].filter((name) => !old.has(name)).map((name) => compatible(`${label(name)} was added`)),
  ];
}

/** A type that nothing mentions any more is no loss by itself: whatever mentioned it is reported. */
function compareCommon<T>(
  before: Table<T> | undefined,
  after: Table<T> | undefined,
  compare: (name: string, before: T, after: T) => Finding[],
): Finding[] {
  return Object.entries(before ?? {}).flatMap(([name, value]) =>
    after && Object.hasOwn(after, name) ? compare(name, value, after[name] as T) : [],
  );
}

function compareText(label: string, before: string, after: string): Finding[] {
  return before === after ? [] : [breaking(`${label} changed from \`${before}\` to \`${after}\``)];
}

const asTable = (names: readonly string[]) => Object.fromEntries(names.map((name) => [name, ""]));

function compareOrder(what: string, before: readonly string[], after: readonly string[]): Finding[] {
  const [old, now] = [before.filter((name) => after.includes(name)), after.filter((name) => before.includes(name))];
  const moved = (names: string[], others: string[]) => names.filter((name, at) => name !== others[at]).join(", ");
  return moved(old, now) ? [breaking(`${what} were reordered from ${moved(old, now)} to ${moved(now, old)}`)] : [];
}

/** Members that are reached by their position. */
function compareSlots(
  owner: string,
  noun: string,
  [before, after]: readonly [readonly string[], readonly string[]],
  appended: (label: string) => Finding,
): Finding[] {
  const byName = (members: readonly string[]) => new Map(members.map((member) => [declaredName(member), member]));
  const [old, now] = [byName(before), byName(after)];
  const label = (name: string) => `${noun} ${name} of ${owner}`;
  const names = [...now.keys()];
  return [
    ...[...old].flatMap(([name, member]) =>
      now.has(name)
        ? compareText(label(name), member, now.get(name) as string)
        : breaking(`${label(name)} was removed`),
    ),
    ...compareOrder(`the ${noun}s of ${owner}`, [...old.keys()], names),
    ...names.flatMap((name, at) => {
      if (old.has(name)) return [];
      const next = names.slice(at).find((other) => old.has(other));
      return next ? breaking(`${label(name)} was inserted before ${next}`) : appended(label(name));
    }),
  ];
}

function compareClass(name: string, before: ClassInterface, after: ClassInterface, sizes: boolean): Finding[] {
  const appendedMethod = (label: string): Finding =>
    before.final
      ? compatible(`${label} was added`)
      : { effect: "risky", description: `${label} was added, which breaks cdef subclasses compiled before` };
  // Cython refuses to import a module that cimported the class at another size.
  const appendedField = (label: string) => breaking(`${label} was added, which changes the size of its objects`);
  return [
    ...(sizes && before.size !== after.size
      ? [breaking(`the size of ${name} changed from ${before.size} to ${after.size} bytes`)]
      : []),
    ...(after.final && !before.final ? [breaking(`${name} became final`)] : []),
    ...compareSlots(name, "field", [before.fields, after.fields], appendedField),
    ...compareSlots(name, "cdef method", [before.vtable, after.vtable], appendedMethod),
  ];
}

function compareFused(name: string, before: Table<string>, after: Table<string>): Finding[] {
  const now = Object.values(after);
  const moved = Object.entries(before).filter(([index, signature]) => after[index] !== signature);
  if (moved.length === 0 || !moved.every(([, signature]) => now.includes(signature)))
    return compareTables((index) => `specialisation ${index} of ${name}`, before, after, compareText);
  const places = moved.map(
    ([index, signature]) => `${index} was \`${signature}\` and is \`${after[index] ?? "gone"}\``,
  );
  return [breaking(`the specialisations of ${name} were reordered: ${places.join("; ")}`)];
}

function compareType(name: string, before: readonly string[], after: readonly string[]): Finding[] {
  if (before[0]?.startsWith("typedef ")) return compareText(`type ${name}`, before.join("; "), after.join("; "));
  // A caller says how many optional arguments it passes, so more may follow.
  const optional = /^__pyx_opt_args_(.*)/.exec(name)?.[1];
  return optional
    ? compareSlots(optional, "optional argument", [before, after], (label) => compatible(`${label} was added`))
    : compareSlots(`type ${name}`, "field", [before, after], (label) =>
        breaking(`${label} was added, which changes its size`),
      );
}

function compareBinary(before: BinaryInterface, after: BinaryInterface, sizes: boolean): Finding[] {
  const dispatchOrder = (name: string, old: readonly string[], now: readonly string[]) => [
    ...compareTables((types) => `specialisation [${types}] of ${name}`, asTable(old), asTable(now), compareText),
    ...compareOrder(`the specialisations of ${name}`, old, now),
  ];
  return [
    ...compareTables((name) => `exported symbol ${name}`, asTable(before.exports), asTable(after.exports), compareText),
    ...compareTables((name) => `C API entry ${name}`, before.capi, after.capi, compareText),
    ...compareTables((name) => `fused function ${name}`, before.fused, after.fused, compareFused),
    ...compareTables((name) => `fused def ${name}`, before.dispatch, after.dispatch, dispatchOrder),
    ...compareTables(
      (name) => `class ${name}`,
      before.classes,
      after.classes,
      (name, old, now) => compareClass(name, old, now, sizes),
    ),
    ...compareCommon(before.types, after.types, compareType),
    ...compareCommon(before.enums, after.enums, (name, old, now) =>
      compareTables((constant) => `constant ${constant} of enum ${name}`, old, now, compareText),
    ),
  ];
}

/** A separate runtime was never for others to use, so it may go. */
const RUNTIME = /(^|\.)_cyruntime$/;

/** `unknown` are binaries that were built but could not be described; they are not called removed. */
export function compareSnapshots(before: AbiSnapshot, after: AbiSnapshot, unknown: readonly string[] = []): Change[] {
  const sizes = before.platform === after.platform;
  const names = new Set([...Object.keys(before.binaries), ...Object.keys(after.binaries)]);
  return [...names]
    .filter((name) => !unknown.includes(name) && (Object.hasOwn(after.binaries, name) || !RUNTIME.test(name)))
    .flatMap((binary) => {
      const only = ({ binaries }: AbiSnapshot) =>
        Object.hasOwn(binaries, binary) ? { [binary]: binaries[binary] as BinaryInterface } : {};
      const label = () => (binary.startsWith("lib:") ? "the library" : "the module");
      const findings = compareTables(label, only(before), only(after), (_, old, now) => compareBinary(old, now, sizes));
      return findings.map((finding) => ({ ...finding, binary }));
    });
}
