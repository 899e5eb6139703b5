// Node's end of the link: an addon that gives `wire`, the shared memory, and `next()`.
#include "core/link.h"

// The part of Node-API that it uses. Each gives 0 if it worked.
typedef void *Value;
typedef int NewBuffer(void *node, void *bytes, size_t size, void *finalise, void *hint, Value *buffer);
typedef int NewFunction(void *node, const char *name, size_t length, Value (*)(void *, void *), void *data, Value *);
typedef int NewNumber(void *node, int32_t number, Value *value);
typedef int SetProperty(void *node, Value object, const char *name, Value value);

#define IDLE_SECONDS 3600.0

static Child *parent;
static NewNumber *new_number;
static int served_kind = ASK_KINDS;
static uint32_t served_ticket;

// The kind of the open request that was made first, or ASK_KINDS.
static int first_open(Link *link) {
  int first = ASK_KINDS;
  for (int kind = 0; kind < ASK_KINDS; kind++) {
    if (!is_open(link, kind)) continue;
    // Tickets wrap round.
    if (first == ASK_KINDS || (int32_t)(link->asked[kind] - link->asked[first]) < 0) first = kind;
  }
  return first;
}

// Answers the request that it gave last, waits for another, and gives its kind.
static Value next(void *node, void *call __attribute__((unused))) {
  Link *link = link_of(parent);
  if (served_kind != ASK_KINDS) link->answered[served_kind] = served_ticket;
  if (served_kind < NODE_BELL) ring(parent, served_kind);
  while (first_open(link) == ASK_KINDS) wait_for_bell(parent, NODE_BELL, IDLE_SECONDS);
  // Once more, since an earlier request may have come behind the search.
  served_kind = first_open(link);
  served_ticket = link->asked[served_kind];
  Value kind = NULL;
  new_number(node, served_kind, &kind);
  return kind;
}

EXPORTED Value napi_register_module_v1(void *node, Value exports) {
  NewBuffer *new_buffer = program_symbol("napi_create_external_arraybuffer");
  NewFunction *new_function = program_symbol("napi_create_function");
  SetProperty *set = program_symbol("napi_set_named_property");
  Value wire, function;
  new_number = program_symbol("napi_create_int32");
  parent = child_join(sizeof(Link));
  if (parent && new_buffer(node, &link_of(parent)->wire, sizeof(Wire), NULL, NULL, &wire) == 0 &&
      new_function(node, NULL, 0, next, NULL, &function) == 0) {
    set(node, exports, "wire", wire);
    set(node, exports, "next", function);
  }
  return exports;
}
