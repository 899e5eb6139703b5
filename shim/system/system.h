// All that is particular to a system. Each has its file in this folder. Texts are in UTF-8.
#pragma once
#include <stdbool.h>
#include <stdio.h>

#ifdef _WIN32
#define EXPORTED __attribute__((dllexport))
#define NODE_NAME "node.exe"
// Whether VST3 has the byte order of ids and the results of COM.
#define FOLLOWS_COM true
typedef struct { void *state; } Lock;
#else
#include <pthread.h>
#define EXPORTED __attribute__((visibility("default")))
#define NODE_NAME "node"
#define FOLLOWS_COM false
typedef pthread_mutex_t Lock;
#endif

// A lock of zeros is open.
void lock(Lock *);
bool try_lock(Lock *);
void unlock(Lock *);

double now_seconds(void);
// Lets another thread of this core run, if one is waiting to.
void yield_core(void);

// The library's own path, with links followed and with slashes. The caller frees it.
char *library_path(void);
FILE *open_to_read(const char *path);
// Gives a program back the right to run, which a zip file or a memory stick may have taken.
void make_runnable(const char *path);
// A function of the program that has loaded the library.
void *program_symbol(const char *name);

// A child process, with memory and bells that it shares with its parent. It ends when the parent does.
typedef struct Child Child;
enum { BELLS = 3 };

// Runs the first that it can of `programs`, GLISSA_NODE and the Node on the PATH. Both lists end with NULL.
Child *child_start(const char *const *programs, const char *const *arguments, size_t shared_bytes);
// The same, as the child sees it.
Child *child_join(size_t shared_bytes);
void child_stop(Child *);
bool child_is_gone(Child *);
// It starts as zeros.
void *child_memory(Child *);
void ring(Child *, int bell);
// One thread at most waits for each bell. It returns at once if the bell rang since its last wait, and may return early.
void wait_for_bell(Child *, int bell, double seconds);
