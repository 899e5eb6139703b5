// Asks Node something from outside the audio thread, whose blocks go on meanwhile.
#include "shim.h"

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

// A dying Node's sockets close one by one, so the bell may still be open when this one is not.
static bool has_hung_up(const Child *child) {
  struct pollfd packets = {.fd = child->packets};
  return poll(&packets, 1, 0) > 0 && (packets.revents & POLLHUP);
}

bool is_answering(Instance *self, double patience_seconds) {
  if (!self->child.exists || has_hung_up(&self->child)) return false;
  char bell;
  ssize_t size = receive_by(self->child.bell, &bell, 1, self->owes_call ? now_seconds() + patience_seconds : 0);
  if (size > 0) self->owes_call = false;
  return size != 0 && !self->owes_call;
}

static size_t values_bytes(void) { return 2 * manifest.parameter_count * sizeof(double); }

static bool send_call(Instance *self, Call *call, const double *values, const char *text) {
  int body = self->child.body;
  Packet packet = {.kind = PACKET_CALL};
  call->text_bytes = strlen(text);
  self->owes_call = pwrite(body, call, sizeof *call, 0) == sizeof *call &&
                    pwrite(body, values, values_bytes(), sizeof *call) == (ssize_t)values_bytes() &&
                    pwrite(body, text, call->text_bytes, sizeof *call + values_bytes()) == call->text_bytes &&
                    send(self->child.packets, &packet, sizeof packet, MSG_DONTWAIT | MSG_NOSIGNAL) > 0;
  return self->owes_call;
}

// Gives the answer's text.
static char *read_answer(Instance *self, Call *call, double *values) {
  int body = self->child.body;
  bool is_read = pread(body, call, sizeof *call, 0) == sizeof *call &&
                 pread(body, values, values_bytes(), sizeof *call) == (ssize_t)values_bytes();
  char *text = is_read ? calloc((size_t)call->text_bytes + 1, 1) : NULL;
  if (text && pread(body, text, call->text_bytes, sizeof *call + values_bytes()) == call->text_bytes) return text;
  free(text);
  return NULL;
}

static void take_answer(Instance *self, const Call *call, const double *before, const double *values,
                        const char *text) {
  bool is_state = call->kind == CALL_LOAD || call->kind == CALL_SAVE;
  char *state = is_state ? strdup(text) : NULL;
  if (state) {
    free(self->kept_state);
    self->kept_state = state;
  }
  for (uint32_t i = 0; i < manifest.parameter_count; i++) {
    if (state) self->slots[i].kept = values[i];
    bool is_moved = call->kind == CALL_LOAD || values[manifest.parameter_count + i];
    // A value that the DAW has set meanwhile is newer.
    if (is_moved && self->slots[i].value == before[i]) set_value(self, i, values[i]);
  }
  self->tail_frames = call->tail_frames;
  if (call->kind == CALL_RESUME) self->latency_frames = call->latency_frames;
}

Outcome call_node(Instance *self, Call *call, const char *text, char **answer, double patience_seconds) {
  uint32_t count = manifest.parameter_count;
  double *sent = is_answering(self, 0) ? calloc(5 * count + 1, sizeof *sent) : NULL;
  if (!sent) return UNANSWERED;
  double *values = sent + 2 * count, *before = values + 2 * count;
  for (uint32_t i = 0; i < count; i++) {
    before[i] = self->slots[i].value;
    sent[i] = self->slots[i].is_fresh ? before[i] : NAN;
  }
  bool is_answered = send_call(self, call, sent, text) && is_answering(self, patience_seconds);
  // A block with a newer value may have overtaken the call, so the next block sends these again.
  for (uint32_t i = 0; i < count; i++) {
    if (!isnan(sent[i])) self->slots[i].is_fresh = true;
  }
  char *reply = is_answered ? read_answer(self, call, values) : NULL;
  Outcome outcome = !reply ? UNANSWERED : call->is_refused ? REFUSED : DONE;
  if (outcome == DONE) take_answer(self, call, before, values, reply);
  if (outcome == DONE && answer) *answer = reply;
  else free(reply);
  free(sent);
  return outcome;
}
