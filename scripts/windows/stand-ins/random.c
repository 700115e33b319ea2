/* Wine 8 lacks this function, without which no program in Go or Rust starts: esbuild and Rollup among them. */
#include <windows.h>
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *data, SIZE_T size) { return RtlGenRandom(data, size); }
