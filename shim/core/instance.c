// The life of one plugin. The shim holds the values and the last state itself, so both outlast any Node process.
#include "shim.h"

// For Node to start on a busy machine, and for the plugin to allocate.
#define START_SECONDS 10.0
// For a Node that runs to answer. A DAW's window stands still meanwhile.
#define ANSWER_SECONDS 2.0

void set_value(Instance *self, uint32_t index, double value) {
  if (index >= manifest.parameter_count || isnan(value)) return;
  self->slots[index].value = allowed_value(index, value);
  self->slots[index].is_fresh = true;
}

void load_preset(Instance *self, uint32_t index) {
  for (uint32_t i = 0; i < manifest.parameter_count; i++) set_value(self, i, manifest.presets[index].values[i]);
}

Instance *instance_create(void) {
  Instance *self = has_manifest ? calloc(1, sizeof *self) : NULL;
  if (!self) return NULL;
  self->slots = calloc(manifest.parameter_count + 1, sizeof *self->slots);
  self->queue = calloc(1, EVENT_BYTES);
  if (!self->slots || !self->queue) {
    instance_destroy(self);
    return NULL;
  }
  for (uint32_t i = 0; i < manifest.parameter_count; i++) {
    self->slots[i].value = self->slots[i].kept = manifest.parameters[i].initial;
  }
  self->latency_frames = manifest.latency_frames;
  self->tail_frames = manifest.tail_frames;
  return self;
}

void instance_destroy(Instance *self) {
  instance_deactivate(self);
  if (self->child) child_stop(self->child);
  free(self->kept_state);
  free(self->slots);
  free(self->queue);
  free(self);
}

// Once it returns, the audio thread leaves the process and the format alone.
static void hold_audio(Instance *self) {
  self->is_ready = false;
  lock(&self->audio_lock);
  unlock(&self->audio_lock);
}

static void stop_node(Instance *self) {
  hold_audio(self);
  if (self->child) child_stop(self->child);
  self->child = NULL;
  self->owes_block = self->has_given_up = false;
  // The next Node holds no notes, so it has none to end.
  self->has_lost_midi = false;
}

// A Node that does not take the state is ended: its defaults must never be saved in that state's place.
static Outcome start_node(Instance *self, const char *state) {
  stop_node(self);
  make_runnable(manifest.own_node);
  const char *nodes[] = {manifest.own_node, *manifest.node ? manifest.node : NULL, NULL};
  self->child = child_start(nodes, (const char *[]){manifest.script, "serve", manifest.fingerprint, NULL}, sizeof(Link));
  Outcome outcome = self->child ? DONE : UNANSWERED;
  if (outcome == DONE && state) outcome = call_node(self, &(Call){.kind = CALL_LOAD}, state, NULL, START_SECONDS);
  if (outcome != DONE) stop_node(self);
  return outcome;
}

// A new Node, set as the last one was.
static bool restore_node(Instance *self) {
  if (!self->kept_state) {
    for (uint32_t i = 0; i < manifest.parameter_count; i++) self->slots[i].is_fresh = true;
    return start_node(self, NULL) == DONE;
  }
  char *state = state_with_values(self->kept_state, self->slots);
  bool is_started = state && start_node(self, state) == DONE;
  free(state);
  return is_started;
}

static Outcome call_resume(Instance *self) {
  Call call = {.kind = CALL_RESUME, .index = self->block_frames, .number = self->sample_rate};
  return call_node(self, &call, "", NULL, START_SECONDS);
}

// A Node that seems well may be dying already, so only a new one's failure counts.
static void resume(Instance *self) {
  Outcome outcome = is_answering(self, ANSWER_SECONDS) ? call_resume(self) : UNANSWERED;
  if (outcome == UNANSWERED && restore_node(self)) outcome = call_resume(self);
  if (outcome == UNANSWERED) stop_node(self);
  self->is_ready = outcome == DONE;
}

void instance_activate(Instance *self, double sample_rate, uint32_t block_frames) {
  uint32_t channels = fmax(1, fmax(manifest.input_count, manifest.output_count));
  lock(&self->call_lock);
  hold_audio(self);
  self->sample_rate = sample_rate;
  self->block_frames = fmax(1, fmin(block_frames, AUDIO_BYTES / (channels * sizeof(double))));
  self->is_active = self->is_new_stream = true;
  resume(self);
  unlock(&self->call_lock);
}

void instance_deactivate(Instance *self) {
  lock(&self->call_lock);
  hold_audio(self);
  if (self->is_active) {
    call_node(self, &(Call){.kind = CALL_SUSPEND}, "", NULL, ANSWER_SECONDS);
    call_node(self, &(Call){.kind = CALL_SAVE}, "", NULL, ANSWER_SECONDS);
  }
  self->is_active = false;
  unlock(&self->call_lock);
}

char *instance_save(Instance *self) {
  lock(&self->call_lock);
  if (is_answering(self, ANSWER_SECONDS)) call_node(self, &(Call){.kind = CALL_SAVE}, "", NULL, ANSWER_SECONDS);
  char *state = state_with_values(self->kept_state ? self->kept_state : manifest.initial_state, self->slots);
  unlock(&self->call_lock);
  return state;
}

// Without Node it cannot be migrated or checked in full, so it is kept word for word.
static void keep_unchecked(Instance *self, char *state) {
  free(self->kept_state);
  self->kept_state = state;
  for (uint32_t i = 0; i < manifest.parameter_count; i++) {
    set_value(self, i, value_in_state(state, i));
    self->slots[i].kept = self->slots[i].value;
  }
}

bool instance_load(Instance *self, const void *bytes, size_t size) {
  Text copy = {0};
  append_bytes(&copy, bytes, size);
  char *state = copy.bytes;
  if (!state) return false;
  lock(&self->call_lock);
  Outcome outcome = UNANSWERED;
  if (is_answering(self, ANSWER_SECONDS)) {
    outcome = call_node(self, &(Call){.kind = CALL_LOAD}, state, NULL, START_SECONDS);
  }
  if (outcome == UNANSWERED) {
    outcome = start_node(self, state);
    if (outcome != UNANSWERED && self->is_active) resume(self);
  }
  bool is_kept = outcome == UNANSWERED && is_own_state(state);
  if (is_kept) keep_unchecked(self, state);
  else free(state);
  unlock(&self->call_lock);
  return outcome == DONE || is_kept;
}
