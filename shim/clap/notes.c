// CLAP's notes as MIDI. A host may name a note by its id alone, or many by wildcards, so the sounding ones are kept.
//
// MIDI has one note for each key of a channel, so a key that is struck again ends its last note.
#include "face.h"

enum { ANY = -1 };

static void say(Clap *self, uint32_t frame, uint8_t status, uint8_t first, uint8_t second) {
  queue_short_midi(self->instance, frame, (const uint8_t[]){status, first, second});
}

static void tell_end(Clap *self, uint32_t frame, int channel, int key) {
  const Note *note = &self->channels[channel].notes[key];
  ClapNote end = {{.size = sizeof end, .time = frame, .type = CLAP_NOTE_END}, note->id, 0, channel, key, 0};
  if (note->owes_end && self->events_out) self->events_out->try_push(self->events_out, &end.header);
}

static void strike(Clap *self, int channel, int key, int32_t id, bool owes_end) {
  Note *note = &self->channels[channel].notes[key];
  // Without an id of its own, the last note's end would be taken for the new one's. Frame 0 keeps the events in order.
  if (note->phase != UNUSED_KEY && note->id != ANY && note->id != id) tell_end(self, 0, channel, key);
  self->channels[channel].note_count += note->phase == UNUSED_KEY;
  *note = (Note){.phase = HELD, .owes_end = owes_end, .id = id};
}

static void let_go(Note *note, uint32_t frame) {
  if (note->phase != HELD) return;
  note->phase = RELEASED;
  note->released_frames = -(double)frame;
}

static void silence(Note *note) {
  if (note->phase != UNUSED_KEY) note->phase = SILENCED;
}

static bool is_sounding(const Note *note) { return note->phase == HELD || note->phase == RELEASED; }

// A note that began without an id is known by its key.
static bool matches(const ClapNote *event, const Note *note, int key) {
  bool has_id = event->note_id == ANY || event->note_id == note->id || (note->id == ANY && event->key == key);
  return is_sounding(note) && has_id && (event->key < 0 || event->key == key);
}

static uint8_t velocity_of(const ClapNote *event) { return fmin(MIDI_MAX, fmax(0, round(MIDI_MAX * event->velocity))); }

static void start_note(Clap *self, const ClapNote *event) {
  int channel = event->channel, key = event->key;
  if (channel < 0 || channel >= MIDI_CHANNELS || key < 0 || key >= MIDI_KEYS) return;
  if (self->channels[channel].notes[key].phase == HELD) say(self, event->header.time, NOTE_OFF | channel, key, 0);
  strike(self, channel, key, event->note_id, true);
  // In MIDI a note that starts with no velocity ends.
  say(self, event->header.time, NOTE_ON | channel, key, fmax(1, velocity_of(event)));
}

static void release_notes(Clap *self, const ClapNote *event, int channel) {
  for (int key = 0; key < MIDI_KEYS; key++) {
    Note *note = &self->channels[channel].notes[key];
    if (note->phase != HELD || !matches(event, note, key)) continue;
    let_go(note, event->header.time);
    say(self, event->header.time, NOTE_OFF | channel, key, velocity_of(event));
  }
}

// All Sound Off takes a whole channel, so it is sent only if no other note sounds there. Otherwise the release time is
// zero while the keys are let go. A plugin that knows neither controller still ends the right notes.
static void choke_notes(Clap *self, const ClapNote *event, int channel) {
  NoteChannel *state = &self->channels[channel];
  uint32_t frame = event->header.time, choked = 0, spared = 0;
  for (int key = 0; key < MIDI_KEYS; key++) {
    if (matches(event, &state->notes[key], key)) choked++;
    else spared += is_sounding(&state->notes[key]);
  }
  // A choke of everything is also for what rings on longer than the plugin says.
  if (choked == 0 && (event->note_id != ANY || event->key >= 0)) return;
  if (spared > 0) say(self, frame, CONTROL | channel, RELEASE_TIME, 0);
  for (int key = 0; key < MIDI_KEYS; key++) {
    Note *note = &state->notes[key];
    if (!matches(event, note, key)) continue;
    if (note->phase == HELD || spared > 0) say(self, frame, NOTE_OFF | channel, key, 0);
    silence(note);
  }
  if (spared > 0) say(self, frame, CONTROL | channel, RELEASE_TIME, CONTROL_MIDDLE + state->release_change);
  else say(self, frame, CONTROL | channel, ALL_SOUND_OFF, 0);
}

void queue_note(Clap *self, const ClapNote *event) {
  if (event->port > 0) return;
  if (event->header.type == CLAP_NOTE_ON) return start_note(self, event);
  for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
    if (event->channel >= 0 && event->channel != channel) continue;
    if (event->header.type == CLAP_NOTE_OFF) release_notes(self, event, channel);
    else choke_notes(self, event, channel);
  }
}

void follow_midi(Clap *self, uint32_t frame, const uint8_t *data) {
  int kind = data[0] & KIND_MASK, channel = data[0] & ~KIND_MASK, first = data[1] & MIDI_MAX;
  NoteChannel *state = &self->channels[channel];
  if (kind == NOTE_ON && data[2] > 0) strike(self, channel, first, ANY, false);
  else if (kind == NOTE_ON || kind == NOTE_OFF) let_go(&state->notes[first], frame);
  if (kind != CONTROL) return;
  if (first == SUSTAIN) state->is_sustained = data[2] >= CONTROL_MIDDLE;
  if (first == RELEASE_TIME) state->release_change = (data[2] & MIDI_MAX) - CONTROL_MIDDLE;
  for (int key = 0; first == ALL_NOTES_OFF && key < MIDI_KEYS; key++) let_go(&state->notes[key], frame);
  for (int key = 0; first == ALL_SOUND_OFF && key < MIDI_KEYS; key++) silence(&state->notes[key]);
}

void silence_notes(Clap *self) {
  for (NoteChannel *state = self->channels; state < self->channels + MIDI_CHANNELS; state++) {
    state->is_sustained = false;
    for (int key = 0; key < MIDI_KEYS; key++) silence(&state->notes[key]);
  }
}

// A plugin does not say when a voice ends, but none outlasts its tail.
void end_notes(Clap *self, uint32_t frames) {
  double ringing_frames = self->instance->tail_frames + self->instance->latency_frames;
  for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
    NoteChannel *state = &self->channels[channel];
    for (int key = 0; state->note_count > 0 && key < MIDI_KEYS; key++) {
      Note *note = &state->notes[key];
      if (note->phase == RELEASED && state->is_sustained) note->released_frames = 0;
      else if (note->phase == RELEASED && (note->released_frames += frames) >= ringing_frames) silence(note);
      if (note->phase != SILENCED) continue;
      tell_end(self, frames > 0 ? frames - 1 : 0, channel, key);
      note->phase = UNUSED_KEY;
      state->note_count--;
    }
  }
}
