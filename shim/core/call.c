// Asks Node something from outside the audio thread, whose blocks go on meanwhile.
#include "shim.h"

bool is_answering(Instance *self, double patience_seconds) {
  return self->child && !child_is_gone(self->child) &&
         await_node(self->child, ASK_CALL, now_seconds() + patience_seconds) == ANSWERED;
}

static bool exchange(Instance *self, Call call, double deadline_seconds) {
  wire_of(self)->call = call;
  ask_node(self->child, ASK_CALL);
  return await_node(self->child, ASK_CALL, deadline_seconds) == ANSWERED;
}

static bool send_call(Instance *self, Call call, const double *values, const char *text, double deadline_seconds) {
  Wire *wire = wire_of(self);
  size_t size = strlen(text), at = 0;
  for (; size - at > TEXT_PIECE_BYTES; at += TEXT_PIECE_BYTES) {
    memcpy(wire->text, text + at, TEXT_PIECE_BYTES);
    Call piece = {.kind = CALL_GIVE, .text_offset = at, .text_bytes = TEXT_PIECE_BYTES};
    if (!exchange(self, piece, deadline_seconds)) return false;
  }
  call.text_offset = at;
  call.text_bytes = size - at;
  memcpy(wire->text, text + at, call.text_bytes);
  memcpy(wire->values, values, manifest.parameter_count * sizeof *values);
  return exchange(self, call, deadline_seconds);
}

static char *read_text(Instance *self, size_t size, double deadline_seconds) {
  char *text = calloc(size + 1, 1);
  for (size_t at = 0; text && at < size; at += TEXT_PIECE_BYTES) {
    if (at > 0 && !exchange(self, (Call){.kind = CALL_TAKE, .text_offset = at}, deadline_seconds)) {
      return free(text), NULL;
    }
    memcpy(text + at, wire_of(self)->text, fmin(TEXT_PIECE_BYTES, size - at));
  }
  return text;
}

static void take_answer(Instance *self, const Call *call, const double *before, const char *text) {
  const Wire *wire = wire_of(self);
  bool is_state = call->kind == CALL_LOAD || call->kind == CALL_SAVE;
  char *state = is_state ? strdup(text) : NULL;
  if (state) {
    free(self->kept_state);
    self->kept_state = state;
  }
  for (uint32_t i = 0; i < manifest.parameter_count; i++) {
    if (state) self->slots[i].kept = wire->values[i];
    bool is_moved = call->kind == CALL_LOAD || wire->moved[i];
    // A value that the DAW has set meanwhile is newer.
    if (is_moved && self->slots[i].value == before[i]) set_value(self, i, wire->values[i]);
  }
  self->tail_frames = call->tail_frames;
  if (call->kind == CALL_RESUME) self->latency_frames = call->latency_frames;
}

Outcome call_node(Instance *self, Call *call, const char *text, char **answer, double patience_seconds) {
  uint32_t count = manifest.parameter_count;
  double *sent = is_answering(self, 0) ? calloc(2 * count + 1, sizeof *sent) : NULL;
  if (!sent) return UNANSWERED;
  double *before = sent + count, deadline_seconds = now_seconds() + patience_seconds;
  for (uint32_t i = 0; i < count; i++) {
    before[i] = self->slots[i].value;
    sent[i] = self->slots[i].is_fresh ? before[i] : NAN;
  }
  bool is_answered = send_call(self, *call, sent, text, deadline_seconds);
  // A block with a newer value may have overtaken the call, so the next block sends these again.
  for (uint32_t i = 0; i < count; i++) {
    if (!isnan(sent[i])) self->slots[i].is_fresh = true;
  }
  if (is_answered) *call = wire_of(self)->call;
  char *reply = is_answered ? read_text(self, call->text_bytes, deadline_seconds) : NULL;
  Outcome outcome = !reply ? UNANSWERED : call->is_refused ? REFUSED : DONE;
  if (outcome == DONE) take_answer(self, call, before, reply);
  if (outcome == DONE && answer) *answer = reply;
  else free(reply);
  free(sent);
  return outcome;
}
