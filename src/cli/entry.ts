import("./main.ts");
