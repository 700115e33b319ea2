/* capture FILE COMMAND...: runs the command with all its output in the file. */
#include "start.h"

int wmain(int count, wchar_t **words) {
  SECURITY_ATTRIBUTES inherited = {sizeof inherited, NULL, TRUE};
  DWORD shared = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
  if (count < 3) return 2;
  HANDLE input = CreateFileW(L"NUL", GENERIC_READ, shared, &inherited, OPEN_EXISTING, 0, NULL);
  HANDLE output = CreateFileW(words[1], GENERIC_WRITE, shared, &inherited, CREATE_ALWAYS, 0, NULL);
  return run(after_word(after_word(GetCommandLineW())), input, output, output);
}
