#include <windows.h>

/* A command line without its first word. */
static wchar_t *after_word(wchar_t *line) {
  for (int quoted = 0; *line && (quoted || *line != L' '); line++) quoted ^= *line == L'"';
  while (*line == L' ') line++;
  return line;
}

/* Runs a command line to its end, and returns its status. */
static int run(wchar_t *line, HANDLE input, HANDLE output, HANDLE errors) {
  STARTUPINFOW startup = {.cb = sizeof startup, .dwFlags = STARTF_USESTDHANDLES,
                          .hStdInput = input, .hStdOutput = output, .hStdError = errors};
  PROCESS_INFORMATION child;
  DWORD status = 127;
  if (!CreateProcessW(NULL, line, NULL, NULL, TRUE, 0, NULL, NULL, &startup, &child)) return status;
  WaitForSingleObject(child.hProcess, INFINITE);
  GetExitCodeProcess(child.hProcess, &status);
  return status;
}
