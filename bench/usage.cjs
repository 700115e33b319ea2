// Preloaded into pyxbuild by the benchmark: records that process's own CPU time and peak memory, its children apart.
process.on("exit", () => {
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const usage = { cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: (maxRSS * 1024) / 1e6 };
  require("node:fs").writeFileSync(process.env.BENCH_USAGE_FILE, JSON.stringify(usage));
});
