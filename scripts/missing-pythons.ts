// Prints the versions of Python that the platform tests need and this machine lacks.
import { findPython, TEST_PYTHONS } from "./test-pythons.ts";

const missing: string[] = [];
for (const version of TEST_PYTHONS) if (!(await findPython(version))) missing.push(version);
console.log(missing.join(" "));
