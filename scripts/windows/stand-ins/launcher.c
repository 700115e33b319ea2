/* Copied under the name of each tool, it hands its own path and its arguments to tools.py. */
#include <stdio.h>
#include "start.h"

int wmain(void) {
  static wchar_t self[MAX_PATH], line[32768];
  GetModuleFileNameW(NULL, self, MAX_PATH);
  _snwprintf(line, 32767, L"C:\\Python311\\python.exe -I -S C:\\stand-ins\\tools.py \"%ls\" %ls", self,
             after_word(GetCommandLineW()));
  return run(line, GetStdHandle(STD_INPUT_HANDLE), GetStdHandle(STD_OUTPUT_HANDLE), GetStdHandle(STD_ERROR_HANDLE));
}
