import { answeredAsNoOp } from "./no-op.ts";

if (!answeredAsNoOp()) void import("./main.ts");
