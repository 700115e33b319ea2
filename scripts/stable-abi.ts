// Rewrites src/archive/stable-abi.json, the version of Python in which each symbol joined the stable ABI.
// abi3info, which the tests install, has those facts from CPython's own manifest.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { execaSync } from "execa";
import { toolPath } from "./tool-environment.ts";

const LIST = `
import abi3info, json
symbols = {}
for item in [*abi3info.FUNCTIONS.values(), *abi3info.DATAS.values()]:
    symbols.setdefault(item.added.minor, []).append(item.symbol.name)
print(json.dumps({minor: " ".join(sorted(names)) for minor, names in sorted(symbols.items())}, indent=2))`;

export const publishedStableAbi = () => execaSync(toolPath("python"), ["-c", LIST]).stdout;

if (process.argv[1] === fileURLToPath(import.meta.url))
  writeFileSync(new URL("../src/archive/stable-abi.json", import.meta.url), `${publishedStableAbi()}\n`);
