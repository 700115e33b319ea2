// What Enter would build.
import { Lines, useDisplay } from "../display.tsx";
import { formatCommand, plural, printable } from "../format.ts";
import type { Palette } from "../palette.ts";
import type { Answer } from "./answer.ts";
import { Rule, useBody, wrapped } from "./frame.tsx";

type Wheels = Answer<readonly string[]>;

function wheelLines(names: readonly string[], height: number, paint: Palette): string[] {
  const lines = [...new Set(names)].map((name) => {
    const copies = names.filter((other) => other === name).length;
    return `  ${printable(name)}${copies > 1 ? paint.dim(`  ×${copies}, each in its own folder`) : ""}`;
  });
  if (lines.length > height)
    return [...lines.slice(0, height - 1), paint.dim(`  and ${lines.length - height + 1} more`)];
  const mayChange = names.some((name) => name.includes("-linux_"));
  return mayChange
    ? [...lines, paint.dim("  linux_… becomes manylinux_… or musllinux_… where the binaries allow")]
    : lines;
}

/** `height` rows below its title. */
export function Preview({ command, wheels, height }: { command: readonly string[]; wheels: Wheels; height: number }) {
  const { paint } = useDisplay();
  const { width } = useBody();
  const typed = wrapped(`${paint.dim("$")} ${formatCommand(command)}`, width).slice(0, Math.max(1, height - 1));
  const problems = wheels.problems?.flatMap(({ message, hint = "" }) => [
    `${paint.bad("✗")} ${printable(message)}`,
    printable(hint),
  ]);
  const outcome =
    problems?.flatMap((line) => wrapped(line, width)) ?? wheelLines(wheels.value ?? [], height - typed.length, paint);
  return (
    <>
      <Rule
        title={problems ? "Cannot build" : "Will build"}
        note={wheels.value && plural(wheels.value.length, "wheel")}
      />
      <Lines lines={[...typed, ...outcome].slice(0, height)} />
    </>
  );
}
