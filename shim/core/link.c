#include "link.h"

// Waking a thread that sleeps takes about as long as a light plugin's whole block. So the shim first watches for this
// long, on a thread that has nothing else to do.
#define WATCH_SECONDS 0.0003

void ask_node(Child *child, int kind) {
  Link *link = link_of(child);
  link->asked[kind] = ++link->tickets;
  ring(child, NODE_BELL);
}

Reply await_node(Child *child, int kind, double deadline_seconds) {
  for (double start = now_seconds(), now = start; is_open(link_of(child), kind); now = now_seconds()) {
    bool is_watching = now < deadline_seconds && now < start + WATCH_SECONDS;
    if (is_watching) yield_core();
    else if (child_is_gone(child)) return GONE;
    else if (now >= deadline_seconds) return LATE;
    else wait_for_bell(child, kind, deadline_seconds - now);
  }
  return ANSWERED;
}
