// The files that C, C++, assembly and SWIG text names. Conditions are not evaluated: every platform's branch counts.

import { SUFFIXES } from "../../model/file-kinds.ts";
import { C_AND_CXX_SUFFIXES } from "../../model/languages.ts";

export interface Include {
  readonly name: string;
  /** Written as `<name>`, so not looked for beside the file. */
  readonly system: boolean;
}

// Every repetition is bounded, so that no text makes the search slower than linear.
const GAP = String.raw`[ \t]{0,80}`;
const C_DIRECTIVE = String.raw`#${GAP}(?:include(?:_next)?|import|embed)|__has_include${GAP}\(|\.inc(?:lude|bin)`;
const SWIG_DIRECTIVE = String.raw`%(?:include|import|insert)(?:\([^)\n]{0,200}\))?`;
const PATH = String.raw`[\w./-]{1,1024}`;
const INCLUDED = [...SUFFIXES.header, ...C_AND_CXX_SUFFIXES, ".def"].join("|").replace(/[.+]/g, "\\$&");
const TOKEN = new RegExp(
  [
    "/[*/]",
    String.raw`(?:${C_DIRECTIVE}|${SWIG_DIRECTIVE})${GAP}(?:"(?<quoted>[^"\n]{1,1024})"|<(?<system>[^>\n]{1,1024})>)`,
    String.raw`${SWIG_DIRECTIVE}[ \t]${GAP}(?<bare>${PATH})`,
    // A macro that `#include NAME` may use.
    String.raw`#${GAP}define${GAP}\w{1,200}${GAP}["<](?<defined>${PATH}(?:${INCLUDED}))[">]`,
    String.raw`"(?:[^"\\\n]|\\.){0,1024}"|'\\?.'`,
  ].join("|"),
  "g",
);

export function includesIn(source: string): Include[] {
  const text = source.replaceAll("\\\n", "");
  const includes: Include[] = [];
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
    const { quoted, system, bare, defined } = match.groups as Record<string, string | undefined>;
    const name = quoted ?? system ?? bare ?? defined;
    if (name) {
      includes.push({ name: name.replace(/\\+/g, "/"), system: system !== undefined });
    } else if (match[0][0] === "/") {
      const end = text.indexOf(match[0] === "/*" ? "*/" : "\n", TOKEN.lastIndex);
      if (end < 0) break;
      TOKEN.lastIndex = end + (match[0] === "/*" ? 2 : 1);
    }
  }
  return includes;
}
