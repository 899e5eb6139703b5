// Requests to Node and their answers, on both sides.
#pragma once
#include <stdatomic.h>

#include "abi/wire.h"
#include "system/system.h"

typedef struct {
  // Each request takes the next ticket. One is open while its kind's two numbers differ.
  _Atomic uint32_t tickets, asked[ASK_KINDS], answered[ASK_KINDS];
  Wire wire;
} Link;

// The shim waits for the bell of a request's kind. Nobody waits for a stop, so its bell serves to wake Node.
enum { NODE_BELL = ASK_STOP };

static inline Link *link_of(Child *child) { return child_memory(child); }
static inline bool is_open(Link *link, int kind) { return link->asked[kind] != link->answered[kind]; }

typedef enum { ANSWERED, LATE, GONE } Reply;
void ask_node(Child *child, int kind);
Reply await_node(Child *child, int kind, double deadline_seconds);
