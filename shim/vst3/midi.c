// Between MIDI's bytes and VST3's events.
#include "face.h"

enum { NO_NOTE_ID = -1 };

static uint8_t to_datum(float share) { return round(MIDI_MAX * within_one(share)); }

void queue_control(Vst3 *self, uint32_t frame, uint32_t extra, double share) {
  uint32_t channel = extra / CHANNEL_CONTROLS, control = extra % CHANNEL_CONTROLS, step = step_of_extra(extra, share);
  uint8_t data[] = {CONTROL | channel, step & MIDI_MAX, step >> MIDI_BITS};
  if (control == VST3_PRESSURE) data[0] = CHANNEL_PRESSURE | channel;
  else if (control == VST3_PITCH_BEND) data[0] = PITCH_BEND | channel;
  else if (control == VST3_PROGRAM_CHANGE) data[0] = PROGRAM_CHANGE | channel;
  else data[1] = control, data[2] = step;
  self->control_shares[extra] = share;
  queue_short_midi(self->instance, frame, data);
}

static void queue_key(Vst3 *self, uint32_t frame, uint8_t kind, int16_t channel, int16_t key, uint8_t datum) {
  if (!is_below(channel, MIDI_CHANNELS) || !is_below(key, MIDI_KEYS)) return;
  queue_short_midi(self->instance, frame, (const uint8_t[]){kind | channel, key, datum});
}

// Some hosts leave out the first and the last byte. Nothing has gone out yet, so that room is free.
static void queue_sysex(Vst3 *self, uint32_t frame, const Vst3Data *given) {
  if (given->type != VST3_SYSEX || !given->data || given->size == 0 || given->size > sizeof self->sysex - 2) return;
  if (given->data[0] > MIDI_MAX) return queue_midi(self->instance, frame, given->data, given->size);
  self->sysex[0] = SYSEX_START;
  memcpy(self->sysex + 1, given->data, given->size);
  self->sysex[given->size + 1] = SYSEX_END;
  queue_midi(self->instance, frame, self->sysex, given->size + 2);
}

void queue_event(Vst3 *self, const Vst3Event *event) {
  const Vst3NoteOn *on = &event->body.note_on;
  const Vst3NoteOff *off = &event->body.note_off;
  const Vst3KeyPressure *pressed = &event->body.key_pressure;
  uint32_t frame = event->frame;
  if (event->type == VST3_NOTE_ON) {
    // With no velocity a note ends, as in MIDI. A faint one must not be rounded to that.
    queue_key(self, frame, NOTE_ON, on->channel, on->key, fmax(on->velocity > 0, to_datum(on->velocity)));
  } else if (event->type == VST3_NOTE_OFF) {
    queue_key(self, frame, NOTE_OFF, off->channel, off->key, to_datum(off->velocity));
  } else if (event->type == VST3_KEY_PRESSURE) {
    queue_key(self, frame, KEY_PRESSURE, pressed->channel, pressed->key, to_datum(pressed->pressure));
  } else if (event->type == VST3_DATA) {
    queue_sysex(self, frame, &event->body.data);
  }
}

// VST3 has no event for MIDI's clock and its like.
static bool read_short_midi(Vst3Event *out, const uint8_t *data) {
  uint8_t kind = data[0] & KIND_MASK, channel = data[0] & ~KIND_MASK;
  float share = (float)data[2] / MIDI_MAX;
  if (kind == NOTE_ON && data[2] > 0) {
    out->type = VST3_NOTE_ON;
    out->body.note_on = (Vst3NoteOn){.channel = channel, .key = data[1], .velocity = share, .note_id = NO_NOTE_ID};
  } else if (kind == NOTE_ON || kind == NOTE_OFF) {
    out->type = VST3_NOTE_OFF;
    out->body.note_off = (Vst3NoteOff){.channel = channel, .key = data[1], .velocity = share, .note_id = NO_NOTE_ID};
  } else if (kind == KEY_PRESSURE) {
    out->type = VST3_KEY_PRESSURE;
    out->body.key_pressure = (Vst3KeyPressure){channel, data[1], share, NO_NOTE_ID};
  } else if (kind == CONTROL) {
    out->type = VST3_CONTROL_OUT;
    out->body.control_out = (Vst3ControlOut){data[1], channel, data[2], 0};
  } else {
    uint8_t control = kind == PITCH_BEND ? VST3_PITCH_BEND
                      : kind == PROGRAM_CHANGE ? VST3_PROGRAM_CHANGE : VST3_PRESSURE;
    out->type = VST3_CONTROL_OUT;
    out->body.control_out = (Vst3ControlOut){control, channel, data[1], data[2]};
  }
  return kind != SYSEX_START;
}

void emit_midi(Vst3 *self, const Event *event, const uint8_t *data) {
  void *events = self->process->events_out;
  Vst3Event out = {.frame = event->frame, .type = VST3_DATA};
  if (!events || !manifest.sends_midi) return;
  if (is_short_midi(event, data)) {
    uint8_t padded[3] = {0};
    if (!read_short_midi(&out, memcpy(padded, data, event->bytes))) return;
  } else {
    if (event->bytes > sizeof self->sysex - self->sysex_bytes) return;
    out.body.data = (Vst3Data){event->bytes, VST3_SYSEX, memcpy(self->sysex + self->sysex_bytes, data, event->bytes)};
    self->sysex_bytes += event->bytes;
  }
  TABLE(Vst3Events, events)->add(events, &out);
}
