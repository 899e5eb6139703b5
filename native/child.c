// Starts Node, apart from the DAW's descriptors, signals and terminal, and sees that it never outlives its use.
#include "shim.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

// How far to close descriptors one by one, on a kernel that cannot close a range.
enum { MOST_FDS = 4096 };

typedef struct {
  Child *child;
  // What each of Node's descriptors is to be.
  int fds[FIRST_FREE_FD];
  char **environment;
  const char *chosen_node;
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

// It runs in the DAW's memory until the exec, so it makes system calls only.
__attribute__((noreturn, noinline)) static void become_node(const Launch *launch) {
  // Even a Node that is stopped, or in an endless loop, ends when the DAW crashes. posix_spawn cannot ask for that.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != launch->parent) _exit(EXIT_FAILURE);
  setsid();
  place_descriptors(launch->fds);
  struct sigaction plain = {.sa_handler = SIG_DFL};
  for (int signal = 1; signal < NSIG; signal++) sigaction(signal, &plain, NULL);
  sigprocmask(SIG_SETMASK, &plain.sa_mask, NULL);
  const char *nodes[] = {manifest.node, launch->chosen_node, "node"};
  for (size_t i = 0; i < sizeof nodes / sizeof *nodes; i++) {
    const char *words[] = {nodes[i], manifest.script, "serve", manifest.fingerprint, NULL};
    if (nodes[i]) execvpe(nodes[i], (char **)words, launch->environment);
  }
  _exit(EXIT_FAILURE);
}

__attribute__((noinline)) static pid_t spawn(const Launch *launch) {
  pid_t pid = vfork();
  if (pid == 0) become_node(launch);
  return pid;
}

// A thread that lives as long as Node does. The signal of a parent's death follows the thread, not the process.
static void *keep(void *argument) {
  Launch *launch = argument;
  Child *child = launch->child;
  pid_t pid = child->pid = spawn(launch);
  sem_post(&launch->started);
  if (pid < 0) return NULL;
  // The id stays ours until it is reaped, and that happens under the lock, so no stranger is ever signalled.
  siginfo_t info;
  int result;
  while ((result = waitid(P_PID, pid, &info, WEXITED | WNOWAIT)) < 0 && errno == EINTR) {}
  pthread_mutex_lock(&child->pid_lock);
  if (result == 0) {
    kill(-pid, SIGKILL);
    waitpid(pid, NULL, WNOHANG);
  }
  child->pid = -1;
  pthread_mutex_unlock(&child->pid_lock);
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

static void close_all(const int *fds, size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (fds[i] >= 0) close(fds[i]);
  }
}

static void close_own_ends(Child *child) { close_all((int[]){child->packets, child->bell, child->body}, 3); }

bool child_start(Child *child) {
  int packets[2] = {-1, -1}, bell[2] = {-1, -1};
  const char *log_path = getenv("GLISSA_EXPORT_LOG");
  int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
  int log = log_path ? open(log_path, O_WRONLY | O_CREAT | O_APPEND | O_NONBLOCK | O_CLOEXEC, 0666) : -1;
  int output = log < 0 ? nothing : log;
  child->body = memfd_create("glissa", MFD_CLOEXEC);
  bool is_open = nothing >= 0 && child->body >= 0 &&
                 socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, packets) == 0 &&
                 socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, bell) == 0;
  child->packets = packets[0];
  child->bell = bell[0];
  Launch launch = {
      .child = child,
      .fds = {nothing, output, output, packets[1], bell[1], child->body},
      .environment = plain_environment(),
      .chosen_node = getenv("GLISSA_NODE"),
      .parent = getpid(),
  };
  child->exists = is_open && launch.environment && start_keeper(&launch);
  free(launch.environment);
  close_all((int[]){nothing, log, packets[1], bell[1]}, 4);
  if (!child->exists) close_own_ends(child);
  return child->exists;
}

void child_stop(Child *child) {
  if (!child->exists) return;
  pthread_mutex_lock(&child->pid_lock);
  if (child->pid > 0) kill(child->pid, SIGKILL);
  pthread_mutex_unlock(&child->pid_lock);
  pthread_join(child->keeper, NULL);
  close_own_ends(child);
  child->exists = false;
}

double now_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + now.tv_nsec * 1e-9;
}

ssize_t receive_by(int socket, void *bytes, size_t capacity, double deadline_seconds) {
  for (;;) {
    double left = fmax(0, deadline_seconds - now_seconds());
    struct timespec wait = {(time_t)left, (long)((left - floor(left)) * 1e9)};
    ppoll(&(struct pollfd){.fd = socket, .events = POLLIN}, 1, &wait, NULL);
    ssize_t size = recv(socket, bytes, capacity, MSG_DONTWAIT);
    if (size >= 0) return size;
    if (errno != EAGAIN && errno != EINTR) return 0;
    if (left == 0) return -1;
  }
}
