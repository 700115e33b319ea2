// The options of GNU ld, gold, lld and mold, and of Apple's ld. Long ones take one dash or two.
import { optionTable } from "./option.ts";

export const GNU_LINKER = optionTable([
  [/--?(plugin|load-pass-plugin|remap-inputs(-file)?|error-handling-script)/, "equals", "unknown-inputs"],
  [/--?(Map|map|dependency-file|dependency_info|reproduce|why-extract|output-def|pdb)/, "equals", "side-outputs"],
  [/--?(save-temps|time-trace|thinlto-cache-dir|object_path_lto|print-symbol-counts)/, "joined", "side-outputs"],
  [/--?out-implib/, "equals", "output"],

  [/--?(version-script|dynamic-list|(default-)?script|dT|retain-symbols-file|just-symbols)/, "equals", "file"],
  [/--?(export-dynamic-symbol-list|(symbol|section|call-graph)-ordering-file|lto-sample-profile)/, "equals", "file"],
  [/-((un|re)?exported_symbols_list|order_file|force_load|bundle_loader|(weak|reexport)_library)/, "next", "file"],
  [/--?library-path/, "equals", "library-dir"],
  [/--?library/, "equals", "library"],

  [
    /--?(rpath(-link)?|soname|wrap|defsym|undefined|entry|exclude-(libs|symbols)|export-dynamic-symbol)/,
    "equals",
    "plain",
  ],
  [/--?(hash-style|unresolved-symbols|icf|compress-debug-sections|sort-section|require-defined)/, "equals", "plain"],
  [/--?(subsystem|stack|image-base|(major|minor)-\w+-version|pack-dyn-relocs)/, "equals", "plain"],
  [/-(install_name|(un)?exported_symbol|(weak_)?framework|\w+_version|arch|[Uhme])/, "next", "plain"],
  [/--?(no-)?(as-needed|whole-archive|gc-sections|undefined(-version)?|allow-[\w-]+|relax|demangle)/, "none", "plain"],
  [/--?((start|end)-group|(push|pop)-state|strip-(all|debug)|discard-(all|locals)|sort-common)/, "none", "plain"],
  [/--?((en|dis)able-[\w-]+|(no-)?export-dynamic|(export|exclude)-all-symbols|no-insert-timestamp)/, "none", "plain"],
  [/--?((no-)?(fatal-warnings|warn-[\w-]+|copy-dt-needed-entries)|build-id(=\w+)?|eh-frame-hdr)/, "none", "plain"],
  [/-B(no-)?(static|dynamic|symbolic[\w-]*)|-(static|dn|dy|shared|O\d|[sSxXEw()])/, "none", "plain"],
  [/-(dead_strip(_dylibs)?|headerpad_max_install_names|all_load|no_\w+|ObjC|bind_at_load)/, "none", "plain"],

  [/-[zu]/, "either", "plain"],
  [/-L/, "either", "library-dir"],
  [/-(weak-|hidden-|reexport-|needed-)?l/, "either", "library"],
  [/-T/, "either", "file"],
]);
