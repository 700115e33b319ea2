// Regular expressions that a user wrote, in Python's spelling or JavaScript's.
import { runInNewContext } from "node:vm";
import type { Field } from "../field.ts";

const TIMEOUT_MS = 2000;

/** Null if there is no match; undefined once the pattern has been blamed. `subject` names the text for a message. */
export function searchWith(
  pattern: Field<unknown>,
  text: string,
  subject: string,
  flags: "m" | "y",
): RegExpExecArray | null | undefined {
  const [, own = "", rest = ""] = /^(?:\(\?([is]+)\))?(.*)$/s.exec(pattern.text) ?? [];
  const source = rest
    .replaceAll("(?P<", "(?<")
    .replace(/\\./g, (escaped) => ({ "\\A": "(?<![^])", "\\Z": "(?![^])" })[escaped] ?? escaped);
  try {
    // Only a script can be given a time limit, and some patterns never finish.
    const expression = new RegExp(source, flags + own);
    return runInNewContext("expression.exec(text)", { expression, text }, { timeout: TIMEOUT_MS });
  } catch (thrown) {
    if (thrown instanceof SyntaxError) return pattern.fail(thrown.message.replace(/^I/, "i"));
    return pattern.fail(`the pattern takes too long to search ${subject}`, "Take out repetitions inside repetitions.");
  }
}
