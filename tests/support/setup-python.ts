import { ensureTools } from "../../scripts/tool-environment.ts";

export default function setup(): void {
  ensureTools();
}
