import type { Reporter, TestModule, Vitest } from "vitest/node";

/** Names each skipped test at the end of a run, where vitest only counts them. */
export class SkipReporter implements Reporter {
  private vitest!: Vitest;

  onInit(vitest: Vitest): void {
    this.vitest = vitest;
  }

  onTestRunEnd(modules: readonly TestModule[]): void {
    const asked = this.vitest.config.testNamePattern ?? /^/;
    for (const module of modules) {
      for (const test of module.children.allTests("skipped")) {
        // Vitest also calls a test skipped when -t leaves it out.
        if (!asked.test(test.fullName.replaceAll(" > ", " "))) continue;
        const { note } = test.result() as { note?: string };
        this.vitest.logger.log(`Skipped: ${module.relativeModuleId} > ${test.fullName}${note ? ` (${note})` : ""}`);
      }
    }
  }
}
