// The options of gcc and clang.
import { optionTable } from "./option.ts";

export const GNU_DRIVER = optionTable([
  // These make the compiler's report of its headers incomplete, or send it elsewhere.
  [/-MM?|-MMD|-MG/, "none", "unknown-inputs"],
  [/-MD|-MP/, "none", "plain"],
  [/-M[TQ]/, "either", "plain"],
  [/-MF|-o(?!bjc|penmp)/, "either", "output"],
  [/-MJ|-aux-info|--?serialize-diagnostics|-dumpdir|-dumpbase/, "next", "side-outputs"],

  [/-fplugin|-fpass-plugin|-iplugindir|-fmodule|-fimplicit-module|-fprebuilt-module/, "joined", "unknown-inputs"],
  [/-wrapper|-load|-add-plugin|-plugin|-ivfsoverlay|-I-/, "none", "unknown-inputs"],
  [/--?coverage|-ftest-coverage|-fstack-usage|-gsplit-dwarf|-fsave-optimization-record/, "joined", "side-outputs"],
  [/--?save-temps|-fdump-|-ftime-trace|-fcallgraph-info|-foptimization-record-file|-fdeps-/, "joined", "side-outputs"],
  [/-fopt-info[\w-]*=|-fdiagnostics-format=\w+-file|-fdiagnostics-(add|set)-output=/, "joined", "side-outputs"],

  [/-f(profile-(instr-|sample-)?use|auto-profile|profile-dir|memory-profile-use)=/, "joined", "profile"],
  [/-f(profile-(instr-|sample-)?use|auto-profile|branch-probabilities)/, "none", "profile"],
  [
    /-f(sanitize(-coverage|-system)?-(ignore|black|allow|white)list|profile-list|profile-remapping-file)=/,
    "joined",
    "file",
  ],
  [/-f((cs-)?profile(-instr)?-generate|profile-arcs)/, "joined", "names-folder"],
  [/-f(file|debug|macro|profile|coverage)-prefix-map=/, "joined", "path-map"],

  [/-(I|L|iquote|isystem|idirafter)(?==|\$SYSROOT)/, "joined", "setup"],
  [/--sysroot|--?specs|--config|--gcc-toolchain|--gcc-install-dir|--target|-resource-dir/, "equals", "setup"],
  [/-target|-arch/, "next", "setup"],
  [/-B|-isysroot|-iprefix|-iwithprefixbefore|-iwithprefix|-iwithsysroot|-imultilib/, "either", "setup"],
  [/-fuse-ld=|--ld-path=|--?stdlib=|--?rtlib=|--?unwindlib=|-m(arch|cpu|tune)=(?=native)/, "joined", "setup"],
  // These bring in a runtime library, through a specs file of its own.
  [/-f(openmp|openacc|gnu-tm)/, "none", "setup"],
  [/-f(sanitize|tree-parallelize-loops)=/, "joined", "setup"],
  [/-nostd(lib)?inc(\+\+)?|-nobuiltininc|-m(32|64|x32)|-f(no-)?integrated-as/, "none", "setup"],

  // gfortran's and flang's.
  [/-J|-module-dir/, "either", "output"],
  [/-fintrinsic-modules-path/, "equals", "include-dir"],
  [/-(no)?cpp/, "none", "plain"],
  [/-f(check|convert|coarray|init-[a-z]+|fpe-[a-z]+|f(ixed|ree)-line-length)=/, "joined", "plain"],

  [/-iquote/, "either", "quote-dir"],
  [/--include-directory-after/, "equals", "after-dir"],
  [/--include-directory/, "equals", "include-dir"],
  [/-I/, "either", "include-dir"],
  [/-idirafter|-isystem-after/, "either", "after-dir"],
  [/-isystem|-cxx-isystem/, "either", "system-dir"],
  [/-include-pch/, "next", "file"],
  [/--include|--imacros/, "equals", "forced-include"],
  [/-include|-imacros/, "either", "forced-include"],
  [/--library-directory/, "equals", "library-dir"],
  [/-L/, "either", "library-dir"],
  [/-l/, "either", "library"],
  [/-T|-exported_symbols_list|-bundle_loader|-force_load/, "either", "file"],

  [/-undefined|-framework|-weak_framework|-install_name|-rpath|-z|-e/, "next", "plain"],
  [/--param|--define-macro|--undefine-macro|--std/, "equals", "plain"],
  [/-[DUxu]/, "either", "plain"],
  [/-mllvm/, "next", "unknown"],
  [/-[cswv]?|-pipe|-pthreads?|-ansi|-pedantic(-errors)?|-pg?|-Qunused-arguments|-Qn/, "none", "plain"],
  [/-(shared|static)(-\w[\w+]*)?|-rdynamic|-(no-?)?pie|-no(stdlib(\+\+)?|defaultlibs|startfiles)/, "none", "plain"],
  [/-bundle|-dynamiclib|-dead_strip|-headerpad_max_install_names/, "none", "plain"],
  [/-std=|-[OWgm]/, "joined", "plain"],
  // A switch, or one with a number or a choice of words. Any other value may be a file.
  [/-f[\w+-]+(=\d+)?/, "none", "plain"],
  [
    /-f(no-)?(visibility|sanitize(-recover|-trap|-coverage)?|lto(-partition)?|openmp|cf-protection)=/,
    "joined",
    "plain",
  ],
  [/-f(fp-\w+|excess-precision|tls-model|\w+-charset|diagnostics-[\w-]+|trivial-auto-var-init)=/, "joined", "plain"],
  [/-f(zero-call-used-regs|\w+-cost-model|profile-update)=/, "joined", "plain"],
]);

export const GNU_ASSEMBLER = optionTable([
  [/-I/, "either", "include-dir"],
  [/-a\w*=|--MD/, "joined", "side-outputs"],
  [/--defsym/, "equals", "plain"],
  [/-[mgW]|--(noexecstack|(no)?compress-debug|gdwarf|fatal-warnings|generate-missing)/, "joined", "plain"],
]);
