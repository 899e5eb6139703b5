// Windows. The child inherits only its own handles, and opens no console.
#include "system.h"

#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <wchar.h>
#include <windows.h>

// Tells the child which handle is the shared memory.
#define MEMORY_VARIABLE L"GLISSA_SHARED_MEMORY"
// The most that Windows allows a path, a variable or a command.
enum { MOST_UNITS = 32768 };
// For a child that was ended to let go of its files.
enum { END_MS = 5000 };

void lock(Lock *self) { AcquireSRWLockExclusive((SRWLOCK *)self); }
bool try_lock(Lock *self) { return TryAcquireSRWLockExclusive((SRWLOCK *)self); }
void unlock(Lock *self) { ReleaseSRWLockExclusive((SRWLOCK *)self); }
void yield_core(void) { SwitchToThread(); }
void make_runnable(const char *path __attribute__((unused))) {}
void *program_symbol(const char *name) { return (void *)GetProcAddress(GetModuleHandleW(NULL), name); }

double now_seconds(void) {
  LARGE_INTEGER now, per_second;
  QueryPerformanceCounter(&now);
  QueryPerformanceFrequency(&per_second);
  return (double)now.QuadPart / per_second.QuadPart;
}

// These write at most MOST_UNITS.
static bool widen(wchar_t *to, const char *text) { return MultiByteToWideChar(CP_UTF8, 0, text, -1, to, MOST_UNITS); }

static bool read_variable(wchar_t *to, const wchar_t *name) {
  DWORD units = GetEnvironmentVariableW(name, to, MOST_UNITS);
  return units > 0 && units < MOST_UNITS;
}

FILE *open_to_read(const char *path) {
  wchar_t *wide = calloc(MOST_UNITS, sizeof *wide);
  FILE *file = wide && widen(wide, path) ? _wfopen(wide, L"rbN") : NULL;
  free(wide);
  return file;
}

// Gives the start of the path. Node cannot run a script whose path begins with the mark of a long one.
static wchar_t *follow_links(wchar_t *path) {
  HANDLE file = CreateFileW(path, 0, FILE_SHARE_READ | FILE_SHARE_DELETE, NULL, OPEN_EXISTING, 0, NULL);
  if (file != INVALID_HANDLE_VALUE) {
    GetFinalPathNameByHandleW(file, path, MOST_UNITS, FILE_NAME_NORMALIZED);
    CloseHandle(file);
  }
  if (wcsncmp(path, L"\\\\?\\UNC\\", 8) == 0) return path[6] = '\\', path + 6;
  return wcsncmp(path, L"\\\\?\\", 4) == 0 ? path + 4 : path;
}

char *library_path(void) {
  HMODULE module;
  DWORD flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
  wchar_t *wide = calloc(MOST_UNITS, sizeof *wide);
  char *path = NULL;
  if (wide && GetModuleHandleExW(flags, (void *)library_path, &module) && GetModuleFileNameW(module, wide, MOST_UNITS)) {
    const wchar_t *real = follow_links(wide);
    int bytes = WideCharToMultiByte(CP_UTF8, 0, real, -1, NULL, 0, NULL, NULL);
    if ((path = calloc(bytes + 1, 1))) WideCharToMultiByte(CP_UTF8, 0, real, -1, path, bytes, NULL, NULL);
    for (char *at = path; at && (at = strchr(at, '\\'));) *at = '/';
  }
  free(wide);
  return path;
}

typedef struct {
  // A handle that is inherited keeps its number.
  HANDLE bells[BELLS];
  max_align_t memory[];
} Shared;

struct Child {
  Shared *shared;
  HANDLE bells[BELLS], process, job;
};

void *child_memory(Child *self) { return self->shared->memory; }
bool child_is_gone(Child *self) { return WaitForSingleObject(self->process, 0) != WAIT_TIMEOUT; }
void ring(Child *self, int bell) { SetEvent(self->bells[bell]); }

void wait_for_bell(Child *self, int bell, double seconds) {
  WaitForMultipleObjects(self->process ? 2 : 1, (HANDLE[]){self->bells[bell], self->process}, FALSE, ceil(1000 * seconds));
}

static Child *map_child(HANDLE mapping, size_t shared_bytes) {
  Child *self = calloc(1, sizeof *self);
  if (self) self->shared = MapViewOfFile(mapping, FILE_MAP_WRITE, 0, 0, sizeof(Shared) + shared_bytes);
  return self && self->shared ? self : (free(self), NULL);
}

Child *child_join(size_t shared_bytes) {
  const wchar_t *number = _wgetenv(MEMORY_VARIABLE);
  Child *self = number ? map_child((HANDLE)(uintptr_t)wcstoul(number, NULL, 10), shared_bytes) : NULL;
  if (self) memcpy(self->bells, self->shared->bells, sizeof self->bells);
  return self;
}

static void close_handle(HANDLE handle) {
  if (handle && handle != INVALID_HANDLE_VALUE) CloseHandle(handle);
}

void child_stop(Child *self) {
  if (self->process && TerminateProcess(self->process, EXIT_FAILURE)) WaitForSingleObject(self->process, END_MS);
  close_handle(self->process);
  close_handle(self->job);
  for (int bell = 0; bell < BELLS; bell++) close_handle(self->bells[bell]);
  UnmapViewOfFile(self->shared);
  free(self);
}

// Without what was meant for another Node. It is a row of texts, ended by an empty one.
static wchar_t *plain_environment(HANDLE mapping) {
  enum { OWN_UNITS = 64 };
  wchar_t *all = GetEnvironmentStringsW(), *at = all;
  if (!all) return NULL;
  while (*at) at += wcslen(at) + 1;
  wchar_t *kept = calloc(at - all + OWN_UNITS, sizeof *kept), *to = kept;
  if (kept) to += _snwprintf(to, OWN_UNITS, MEMORY_VARIABLE L"=%lu", (unsigned long)(uintptr_t)mapping) + 1;
  for (at = all; kept && *at; at += wcslen(at) + 1) {
    bool is_dropped = _wcsnicmp(at, L"NODE_", 5) == 0 || _wcsnicmp(at, MEMORY_VARIABLE, wcslen(MEMORY_VARIABLE)) == 0;
    if (!is_dropped) to += wcslen(wcscpy(to, at)) + 1;
  }
  FreeEnvironmentStringsW(all);
  return kept;
}

typedef struct {
  STARTUPINFOEXW startup;
  PROCESS_INFORMATION started;
  wchar_t *environment;
  wchar_t command[MOST_UNITS], program[MOST_UNITS], text[MOST_UNITS];
} Launch;

// No path holds a quotation mark, and none of these ends with a backslash, so quoting them is enough.
static bool write_command(Launch *launch, const char *const *arguments) {
  wcscpy(launch->command, L"node");
  for (; *arguments; arguments++) {
    if (!widen(launch->text, *arguments) || wcslen(launch->command) + wcslen(launch->text) + 4 > MOST_UNITS) return false;
    wcscat(wcscat(wcscat(launch->command, L" \""), launch->text), L"\"");
  }
  return true;
}

static bool try_program(Launch *launch) {
  DWORD flags = CREATE_SUSPENDED | DETACHED_PROCESS | CREATE_UNICODE_ENVIRONMENT | EXTENDED_STARTUPINFO_PRESENT;
  return CreateProcessW(launch->program, launch->command, NULL, NULL, TRUE, flags, launch->environment, NULL,
                        &launch->startup.StartupInfo, &launch->started);
}

// Only the PATH is searched: the DAW's present folder may be anyone's.
static bool try_programs(Launch *launch, const char *const *programs) {
  for (; *programs; programs++) {
    if (widen(launch->program, *programs) && try_program(launch)) return true;
  }
  if (read_variable(launch->program, L"GLISSA_NODE") && try_program(launch)) return true;
  return read_variable(launch->text, L"PATH") &&
         SearchPathW(launch->text, L"" NODE_NAME, NULL, MOST_UNITS, launch->program, NULL) && try_program(launch);
}

// The job ends its processes when its last handle closes, and so also when the DAW crashes.
static void run_in_job(Child *self, const PROCESS_INFORMATION *started) {
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE};
  self->process = started->hProcess;
  self->job = CreateJobObjectW(NULL, NULL);
  SetInformationJobObject(self->job, JobObjectExtendedLimitInformation, &limits, sizeof limits);
  AssignProcessToJobObject(self->job, self->process);
  ResumeThread(started->hThread);
  CloseHandle(started->hThread);
}

static SECURITY_ATTRIBUTES inherited = {sizeof inherited, NULL, TRUE};

static HANDLE open_stream(const wchar_t *path, DWORD access, DWORD creation) {
  return CreateFileW(path, access, FILE_SHARE_READ | FILE_SHARE_WRITE, &inherited, creation, 0, NULL);
}

static bool launch_child(Child *self, Launch *launch, HANDLE mapping, const char *const *programs) {
  HANDLE input = open_stream(L"NUL", GENERIC_READ, OPEN_EXISTING), output = INVALID_HANDLE_VALUE;
  if (read_variable(launch->text, L"GLISSA_EXPORT_LOG")) {
    output = open_stream(launch->text, FILE_APPEND_DATA | FILE_READ_ATTRIBUTES, OPEN_ALWAYS);
  }
  if (output == INVALID_HANDLE_VALUE) output = open_stream(L"NUL", GENERIC_READ | GENERIC_WRITE, OPEN_EXISTING);
  HANDLE handles[BELLS + 3] = {mapping, input, output};
  memcpy(handles + 3, self->bells, sizeof self->bells);
  SIZE_T list_bytes = 0;
  InitializeProcThreadAttributeList(NULL, 1, 0, &list_bytes);
  LPPROC_THREAD_ATTRIBUTE_LIST list = malloc(list_bytes);
  bool is_listed = list && InitializeProcThreadAttributeList(list, 1, 0, &list_bytes);
  STARTUPINFOW streams = {sizeof launch->startup, .dwFlags = STARTF_USESTDHANDLES, .hStdInput = input,
                          .hStdOutput = output, .hStdError = output};
  launch->startup = (STARTUPINFOEXW){streams, list};
  launch->environment = plain_environment(mapping);
  bool is_started = is_listed && launch->environment &&
                    UpdateProcThreadAttribute(list, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST, handles, sizeof handles, NULL, NULL) &&
                    try_programs(launch, programs);
  if (is_started) run_in_job(self, &launch->started);
  if (is_listed) DeleteProcThreadAttributeList(list);
  free(list);
  free(launch->environment);
  close_handle(input);
  close_handle(output);
  return is_started;
}

Child *child_start(const char *const *programs, const char *const *arguments, size_t shared_bytes) {
  HANDLE mapping = CreateFileMappingW(INVALID_HANDLE_VALUE, &inherited, PAGE_READWRITE, 0, sizeof(Shared) + shared_bytes, NULL);
  Child *self = mapping ? map_child(mapping, shared_bytes) : NULL;
  Launch *launch = self ? calloc(1, sizeof *launch) : NULL;
  for (int bell = 0; self && bell < BELLS; bell++) {
    self->shared->bells[bell] = self->bells[bell] = CreateEventW(&inherited, FALSE, FALSE, NULL);
  }
  bool is_started = launch && write_command(launch, arguments) && launch_child(self, launch, mapping, programs);
  free(launch);
  close_handle(mapping);
  if (self && !is_started) child_stop(self);
  return is_started ? self : NULL;
}
