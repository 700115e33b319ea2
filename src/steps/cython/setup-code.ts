// Has gcc spend less on the code that runs once, as a module is imported.
import type { Rewrite } from "./rewrite.ts";

const MARK = "__PYXBUILD_SETUP";

/** Before version 12, gcc forgot flags such as -fwrapv in a function with this attribute. clang lacks it. */
const DEFINITION = `#if defined(__OPTIMIZE__) && defined(__GNUC__) && __GNUC__ >= 12 && \\
    !defined(__clang__) && !defined(__INTEL_COMPILER) && !defined(__NVCOMPILER)
  #define ${MARK} __attribute__((optimize("O1")))
#else
  #define ${MARK}
#endif
`;

const FIRST_DECLARATION = "/* #### Code section: initfunc_declarations ### */";

/** These make constants and types, and hold none of the user's statements. */
const CYTHONS_OWN =
  /^static CYTHON_SMALL_CODE (?=[\w *]+ (?:__Pyx_(?:Init|modinit_|CreateCodeObjects)\w*|__pyx_pymod_create)\()/gm;

/** This one runs the module's own statements. */
const MODULE_BODY = /^static CYTHON_SMALL_CODE (?=int __pyx_pymod_exec_)/m;

const COMMENT_OR_STRING = /\/\*[\s\S]*?\*\/|"(?:[^"\\\n]|\\.)*"/g;

/**
 * What could tell that it was optimised less: a loop; a product, which may be fused with a sum and so round otherwise;
 * and a call of outside C, whose `inline` definition may be the only one.
 */
const SENSITIVE =
  /\b(?:for|while) ?\(| \* |\b(?!__Pyx|__pyx|__PYX|_?Py|CYTHON_|(?:un)?likely\(|defined\(|sizeof\()\w+\(/;

function hasPlainBody(code: string): boolean {
  const start = code.search(MODULE_BODY);
  const end = code.indexOf("\n/* #### Code section:", start);
  return start >= 0 && end >= 0 && !SENSITIVE.test(code.slice(start, end).replace(COMMENT_OR_STRING, ""));
}

export const LIGHTER_SETUP: Rewrite = {
  recipe: [DEFINITION, CYTHONS_OWN.source, SENSITIVE.source],
  apply(code) {
    const start = code.indexOf(FIRST_DECLARATION);
    if (start < 0) return code;
    const rest = code.slice(start).replace(CYTHONS_OWN, `$&${MARK} `);
    return code.slice(0, start) + DEFINITION + (hasPlainBody(rest) ? rest.replace(MODULE_BODY, `$&${MARK} `) : rest);
  },
};
