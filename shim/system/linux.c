// Linux. The child is kept apart from the DAW's descriptors, signals and terminal.
#include "system.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <math.h>
#include <sched.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

void lock(Lock *self) { pthread_mutex_lock(self); }
bool try_lock(Lock *self) { return pthread_mutex_trylock(self) == 0; }
void unlock(Lock *self) { pthread_mutex_unlock(self); }
void yield_core(void) { sched_yield(); }
FILE *open_to_read(const char *path) { return fopen(path, "rbe"); }
void *program_symbol(const char *name) { return dlsym(RTLD_DEFAULT, name); }

void make_runnable(const char *path) {
  struct stat file;
  if (lstat(path, &file) != 0 || !S_ISREG(file.st_mode) || access(path, X_OK) == 0) return;
  // For all who may read it.
  chmod(path, (file.st_mode & ~S_IFMT) | (file.st_mode & (S_IRUSR | S_IRGRP | S_IROTH)) >> 2);
}

double now_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + now.tv_nsec * 1e-9;
}

char *library_path(void) {
  Dl_info info;
  return dladdr(library_path, &info) ? realpath(info.dli_fname, NULL) : NULL;
}

enum { MEMORY_FD = 3, FIRST_FREE_FD };
// How far to close descriptors one by one, on a kernel that cannot close a range.
enum { MOST_FDS = 4096 };
// The program, and its arguments.
enum { MOST_WORDS = 8 };
enum { BELL_QUIET, BELL_RUNG, BELL_AWAITED };

typedef struct {
  _Atomic uint32_t bells[BELLS];
  max_align_t memory[];
} Shared;

struct Child {
  Shared *shared;
  size_t mapped_bytes;
  atomic_bool is_gone;
  pthread_t keeper;
  Lock pid_lock;
  pid_t pid;
};

void *child_memory(Child *self) { return self->shared->memory; }
bool child_is_gone(Child *self) { return self->is_gone; }

void ring(Child *self, int bell) {
  _Atomic uint32_t *word = &self->shared->bells[bell];
  if (atomic_exchange(word, BELL_RUNG) == BELL_AWAITED) syscall(SYS_futex, word, FUTEX_WAKE, 1, NULL, NULL, 0);
}

void wait_for_bell(Child *self, int bell, double seconds) {
  _Atomic uint32_t *word = &self->shared->bells[bell];
  struct timespec wait = {(time_t)seconds, (long)((seconds - floor(seconds)) * 1e9)};
  if (atomic_compare_exchange_strong(word, &(uint32_t){BELL_QUIET}, BELL_AWAITED)) {
    syscall(SYS_futex, word, FUTEX_WAIT, BELL_AWAITED, &wait, NULL, 0);
  }
  *word = BELL_QUIET;
}

static Child *map_child(int fd, size_t shared_bytes) {
  size_t bytes = sizeof(Shared) + shared_bytes;
  Child *self = ftruncate(fd, bytes) == 0 ? calloc(1, sizeof *self) : NULL;
  // Populated, so that the audio thread waits for no page.
  void *shared = self ? mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE, fd, 0) : MAP_FAILED;
  if (shared == MAP_FAILED) return free(self), NULL;
  self->shared = shared;
  self->mapped_bytes = bytes;
  return self;
}

static void unmap_child(Child *self) {
  munmap(self->shared, self->mapped_bytes);
  free(self);
}

Child *child_join(size_t shared_bytes) {
  Child *self = map_child(MEMORY_FD, shared_bytes);
  close(MEMORY_FD);
  return self;
}

typedef struct {
  Child *child;
  // What each of the child's descriptors is to be.
  int fds[FIRST_FREE_FD];
  const char *const *programs, *chosen_program, *words[MOST_WORDS + 1];
  char **environment;
  pid_t parent;
  sem_t started;
} Launch;

// Without what a DAW sets for its own libraries, or what was meant for another Node.
static char **plain_environment(void) {
  size_t count = 0, kept = 0;
  while (environ && environ[count]) count++;
  char **environment = calloc(count + 1, sizeof *environment);
  for (size_t i = 0; environment && i < count; i++) {
    if (strncmp(environ[i], "NODE_", 5) != 0 && strncmp(environ[i], "LD_", 3) != 0) environment[kept++] = environ[i];
  }
  return environment;
}

static void place_descriptors(const int *fds) {
  // In two steps, since one may lie where another belongs.
  int moved[FIRST_FREE_FD];
  for (int fd = 0; fd < FIRST_FREE_FD; fd++) moved[fd] = fcntl(fds[fd], F_DUPFD_CLOEXEC, FIRST_FREE_FD);
  for (int fd = 0; fd < FIRST_FREE_FD; fd++) {
    if (dup2(moved[fd], fd) < 0) _exit(EXIT_FAILURE);
  }
#ifdef SYS_close_range
  if (syscall(SYS_close_range, FIRST_FREE_FD, ~0U, 0) == 0) return;
#endif
  for (int fd = FIRST_FREE_FD; fd < MOST_FDS; fd++) close(fd);
}

static void try_program(Launch *launch, const char *program) {
  launch->words[0] = program;
  if (program) execvpe(program, (char **)launch->words, launch->environment);
}

// It runs in the DAW's memory until the exec, so it makes system calls only.
__attribute__((noreturn, noinline)) static void become_child(Launch *launch) {
  // Even a child that is stopped, or in an endless loop, ends when the DAW crashes. posix_spawn cannot ask for that.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != launch->parent) _exit(EXIT_FAILURE);
  setsid();
  place_descriptors(launch->fds);
  struct sigaction plain = {.sa_handler = SIG_DFL};
  for (int signal = 1; signal < NSIG; signal++) sigaction(signal, &plain, NULL);
  sigprocmask(SIG_SETMASK, &plain.sa_mask, NULL);
  for (const char *const *program = launch->programs; *program; program++) try_program(launch, *program);
  try_program(launch, launch->chosen_program);
  try_program(launch, NODE_NAME);
  _exit(EXIT_FAILURE);
}

__attribute__((noinline)) static pid_t spawn(Launch *launch) {
  pid_t pid = vfork();
  if (pid == 0) become_child(launch);
  return pid;
}

// A thread that lives as long as the child does. The signal of a parent's death follows the thread, not the process.
static void *keep(void *argument) {
  Launch *launch = argument;
  Child *child = launch->child;
  pid_t pid = child->pid = spawn(launch);
  sem_post(&launch->started);
  // The id stays ours until it is reaped, and that happens under the lock, so no stranger is ever signalled.
  siginfo_t info;
  int result = -1;
  while (pid > 0 && (result = waitid(P_PID, pid, &info, WEXITED | WNOWAIT)) < 0 && errno == EINTR) {}
  child->is_gone = true;
  for (int bell = 0; bell < BELLS; bell++) ring(child, bell);
  lock(&child->pid_lock);
  if (result == 0) {
    kill(-pid, SIGKILL);
    waitpid(pid, NULL, WNOHANG);
  }
  child->pid = -1;
  unlock(&child->pid_lock);
  return NULL;
}

static bool start_keeper(Launch *launch) {
  sigset_t all, before;
  sigfillset(&all);
  sem_init(&launch->started, 0, 0);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  bool is_started = pthread_create(&launch->child->keeper, NULL, keep, launch) == 0;
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  while (is_started && sem_wait(&launch->started) < 0) {}
  sem_destroy(&launch->started);
  return is_started;
}

Child *child_start(const char *const *programs, const char *const *arguments, size_t shared_bytes) {
  const char *log_path = getenv("GLISSA_EXPORT_LOG");
  int nothing = open("/dev/null", O_RDWR | O_CLOEXEC), memory = memfd_create("glissa", MFD_CLOEXEC);
  int log = log_path ? open(log_path, O_WRONLY | O_CREAT | O_APPEND | O_NONBLOCK | O_CLOEXEC, 0666) : -1;
  int output = log < 0 ? nothing : log;
  Launch launch = {
      .child = map_child(memory, shared_bytes),
      .fds = {nothing, output, output, memory},
      .programs = programs,
      .chosen_program = getenv("GLISSA_NODE"),
      .environment = plain_environment(),
      .parent = getpid(),
  };
  for (int i = 1; i < MOST_WORDS && arguments[i - 1]; i++) launch.words[i] = arguments[i - 1];
  bool is_started = launch.child && nothing >= 0 && launch.environment && start_keeper(&launch);
  free(launch.environment);
  close(nothing), close(memory), close(log);
  if (launch.child && !is_started) unmap_child(launch.child);
  return is_started ? launch.child : NULL;
}

void child_stop(Child *self) {
  lock(&self->pid_lock);
  if (self->pid > 0) kill(self->pid, SIGKILL);
  unlock(&self->pid_lock);
  pthread_join(self->keeper, NULL);
  unmap_child(self);
}
