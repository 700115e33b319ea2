// Which manylinux (PEP 600) or musllinux (PEP 656) tag a set of binaries meets.
import { posix } from "node:path";
import type { BinaryInfo } from "../binary/info.ts";
import type { Target } from "../model/toolchain.ts";
import { compareVersions } from "../toolchain/targets/triples.ts";

export type LinkedBinary = Pick<BinaryInfo, "needed" | "symbolVersions"> &
  Partial<Pick<BinaryInfo, "imports">> & { readonly installPath: string };

/** Each library that a manylinux wheel may expect, with the glibc of the first systems that all had it. */
const SYSTEM_LIBRARIES = new Map<string, string>([
  ...[
    ...["libc.so.6", "libm.so.6", "libdl.so.2", "librt.so.1", "libpthread.so.0", "libutil.so.1", "libresolv.so.2"],
    ...["libnsl.so.1", "libanl.so.1", "libgcc_s.so.1", "libstdc++.so.6", "libatomic.so.1", "libz.so.1"],
    ...["libX11.so.6", "libXext.so.6", "libXrender.so.1", "libICE.so.6", "libSM.so.6", "libGL.so.1"],
    ...["libglib-2.0.so.0", "libgobject-2.0.so.0", "libgthread-2.0.so.0"],
  ].map((name) => [name, "2.5"] as const),
  ["libexpat.so.1", "2.12"],
  ["libmvec.so.1", "2.24"],
]);
const LOADER = /^ld(-linux.*|64)\.so\.\d$/;
const MUSL_LIBRARY = /^(libc\.so|libc\.musl-\w+\.so\.1|ld-musl-\w+\.so\.1|libz\.so\.1)$/;

/** The glibc versions that tags are given for, each with the newest symbol versions that all such systems have. */
const LEVELS: readonly (readonly [glibc: string, newest: Readonly<Record<string, string>>])[] = [
  ["2.5", { CXXABI: "1.3.1", GLIBCXX: "3.4.8", GCC: "4.2.0" }],
  ["2.12", { CXXABI: "1.3.3", GLIBCXX: "3.4.13", GCC: "4.3.0", ZLIB: "1.2.2.4" }],
  ["2.17", { CXXABI: "1.3.7", GLIBCXX: "3.4.19", GCC: "4.8.0", ZLIB: "1.2.5.2" }],
  ["2.24", { CXXABI: "1.3.10", GLIBCXX: "3.4.22", LIBATOMIC: "1.2" }],
  ["2.26", {}],
  ["2.27", { CXXABI: "1.3.11", GLIBCXX: "3.4.24", GCC: "7.0.0", ZLIB: "1.2.9" }],
  ["2.28", {}],
  ["2.31", { CXXABI: "1.3.12", GLIBCXX: "3.4.28" }],
  ["2.34", { CXXABI: "1.3.13", GLIBCXX: "3.4.29" }],
  ["2.35", { GLIBCXX: "3.4.30", GCC: "12.0.0" }],
  ["2.36", {}],
  ["2.37", { ZLIB: "1.2.12" }],
  ["2.38", {}],
  ["2.39", { CXXABI: "1.3.15", GLIBCXX: "3.4.33", GCC: "14.0.0" }],
];
const NAMED_VERSIONS = new Map([
  ["CXXABI_TM_1", "2.17"],
  ["CXXABI_FLOAT128", "2.24"],
  ["GLIBC_ABI_DT_RELR", "2.36"],
]);
/** Where manylinux begins for each processor, if not at 2.17. */
const FIRST_LEVELS: Record<string, string> = { x86_64: "2.5", i686: "2.5", riscv64: "2.31", loongarch64: "2.36" };

/** Where a young processor's systems took longer than the others'. */
const LATE_LEVELS = new Map([
  ["riscv64 GLIBC_ABI_DT_RELR", "2.38"],
  ["loongarch64 GLIBCXX_3.4.33", "2.40"],
]);

/** Symbols that some system of a level lacks, although it has their library: with the first level where all have them. */
const LATE_SYMBOLS: readonly (readonly [library: RegExp, symbols: RegExp, level: string | undefined])[] = [
  [
    /^lib(c|m|pthread)\.so\.\d/,
    /^(__cxa_thread_atexit_impl|__issignaling[fl]?|pthread_[gs]etattr_default_np)$/,
    "2.24",
  ],
  [/^libz\./, /^uncompress2$/, "2.34"],
  [/^libz\./, /^crc32_combine_(gen|gen64|op)$/, "2.37"],
  // zlib's internals, which some distributions export by accident.
  [
    /^libz\./,
    /^(bi_windup|crc_fold_(512to32|copy|init)|deflate_medium|fill_window|flush_pending|longest_match|slide_hash_sse|static_ltree|x86_check_features|x86_cpu_has_(pclmul|sse2|sse42))$/,
    "2.36",
  ],
  [
    /^libz\./,
    /^(_(dist|length)_code|_tr_(align|flush_block|init|stored_block|tally)|(adler32|crc32_z)_default|crc32_(acle|le_vgfm_16|neon|vpmsum)|(de|in)flate_copyright|gzflags|inflate_(fast|table)|sse2_slide_hash|z_errmsg|z_vstring|zcalloc|zcfree)$/,
    undefined,
  ],
];

function lateSymbols(library: string, imports: readonly string[]) {
  return LATE_SYMBOLS.filter(([name]) => name.test(library)).flatMap(([, symbols, level]) =>
    imports.filter((symbol) => symbols.test(symbol)).map((symbol) => [`${symbol} of ${library}`, level] as const),
  );
}

/** The first level that has a symbol version such as `GLIBCXX_3.4.21`. */
function requiredLevel(symbolVersion: string): string | undefined {
  const [, family, version] = /^([A-Z]+)_(?:LDBL_|ARM_)?(\d[\d.]*)$/.exec(symbolVersion) ?? [];
  if (!family || !version) return NAMED_VERSIONS.get(symbolVersion);
  const offered = (level: (typeof LEVELS)[number]) => (family === "GLIBC" ? level[0] : level[1][family]) ?? "0";
  const level = LEVELS.find((candidate) => compareVersions(offered(candidate), version) >= 0)?.[0];
  return level ?? (family === "GLIBC" ? version : undefined);
}

export type Verdict =
  /** `cause` says what rules out an older system. */
  { readonly oldest: string; readonly cause?: string } | { readonly oldest?: undefined; readonly cause: string };

/** The oldest glibc or musl that is enough for these binaries, or why no such promise can be made. */
export function oldestLinux({ arch, libc }: Pick<Target, "arch" | "libc">, binaries: readonly LinkedBinary[]): Verdict {
  const shipped = new Set(binaries.map(({ installPath }) => posix.basename(installPath)));
  const musl = libc === "musl";
  // musl versions no symbols, so nothing shows that a binary would also run on 1.1.
  let verdict: Verdict = musl
    ? { oldest: "1.2", cause: "the binaries are linked against musl 1.2" }
    : { oldest: FIRST_LEVELS[arch] ?? "2.17" };
  for (const { installPath, needed, symbolVersions, imports = [] } of binaries) {
    const floating = imports.find((symbol) => /^PyFPE_(jbuf|dummy|counter)$/.test(symbol));
    if (floating) return { cause: `${installPath} needs ${floating}, which not every Python has` };
    for (const library of needed.filter((name) => !shipped.has(name))) {
      const late = lateSymbols(library, imports);
      if (musl && MUSL_LIBRARY.test(library)) {
        const [what] = late.find(([what]) => /libz\./.test(what) && !what.startsWith("crc32_combine")) ?? [];
        if (what) return { cause: `${installPath} needs ${what}, which no musllinux tag promises` };
        continue;
      }
      const since = musl ? undefined : LOADER.test(library) ? "2.5" : SYSTEM_LIBRARIES.get(library);
      if (!since) return { cause: `${installPath} needs ${library}, which not every Linux has; --repair bundles it` };
      const needs = (symbolVersions[library] ?? []).map(
        (version) =>
          [`${version} of ${library}`, LATE_LEVELS.get(`${arch} ${version}`) ?? requiredLevel(version)] as const,
      );
      for (const [what, level] of [[library, since] as const, ...needs, ...late]) {
        if (!level) return { cause: `${installPath} needs ${what}, which no manylinux tag promises` };
        if (compareVersions(level, verdict.oldest as string) > 0)
          verdict = { oldest: level, cause: `${installPath} needs ${what}` };
      }
    }
  }
  return verdict;
}
