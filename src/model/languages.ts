import { extname } from "node:path";
import type { SourceLanguage } from "./toolchain.ts";

const LANGUAGES: Record<string, SourceLanguage> = {
  ".c": "c",
  ".C": "c++",
  ".cc": "c++",
  ".cpp": "c++",
  ".cxx": "c++",
  ".c++": "c++",
  ".m": "objective-c",
  ".mm": "objective-c++",
  ".s": "assembly",
  ".S": "assembly",
  ".sx": "assembly",
  ".asm": "assembly",
  ".rc": "resource",
};

export function detectLanguage(path: string): SourceLanguage | undefined {
  return LANGUAGES[extname(path)];
}

export function isCxx(language: SourceLanguage): boolean {
  return language === "c++" || language === "objective-c++";
}
