// Takes a block to Node and back. Nothing here allocates, or waits without a deadline.
//
// One block at most is on its way. While its answer is overdue the output is silent and no more audio is sent, so
// Node never has a backlog, and the first block after that answer is in step again. Events wait, and are not lost.
#include "shim.h"

// Of a block's duration. The rest is for the DAW.
#define DEADLINE_SHARE 0.75
// DAWs cut blocks into slivers around loops and automation, though they have the whole block's time.
#define LEAST_DEADLINE_SECONDS 0.002
#define OFFLINE_SECONDS 10.0

const Transport STOPPED_TRANSPORT = {.bpm = 120, .beats_per_bar = 4, .beat_unit = 4};

static size_t padded(size_t bytes) { return (bytes + 7) & ~(size_t)7; }
static size_t event_size(const Event *event) { return sizeof *event + padded(event->bytes); }

static bool append(char *events, size_t *used, Event event, const void *data) {
  if (event_size(&event) > EVENT_BYTES - *used) return false;
  memmove(events + *used + sizeof event, data, event.bytes);
  memcpy(events + *used, &event, sizeof event);
  *used += event_size(&event);
  return true;
}

void queue_midi(Instance *self, uint32_t frame, const void *data, uint32_t bytes) {
  // Half of a packet's room, so that any message fits beside the values.
  if (!manifest.takes_midi || !data || bytes == 0 || bytes > EVENT_BYTES / 2 || *(const uint8_t *)data < 0x80) return;
  if (!append(self->queue, &self->queue_bytes, (Event){frame, EVENT_MIDI, 0, bytes}, data)) self->has_lost_midi = true;
}

// Hosts pad these messages to three bytes.
void queue_short_midi(Instance *self, uint32_t frame, const uint8_t *data) {
  uint8_t status = data[0];
  bool has_one_datum = (status >= 0xc0 && status < 0xe0) || status == 0xf1 || status == 0xf3;
  queue_midi(self, frame, data, status > 0xf3 ? 1 : has_one_datum ? 2 : 3);
}

bool is_short_midi(const Event *event, const uint8_t *data) { return event->bytes <= 3 && data[0] != 0xf0; }

void queue_value(Instance *self, uint32_t frame, uint32_t index, double value) {
  if (index >= manifest.parameter_count || isnan(value)) return;
  value = allowed_value(index, value);
  if (append(self->queue, &self->queue_bytes, (Event){frame, EVENT_VALUE, index, sizeof value}, &value)) return;
  // The queue is full. Its last value for this parameter gives way, so that the automation ends where it should.
  Event *last = NULL;
  for (size_t at = 0; at < self->queue_bytes; at += event_size((Event *)(self->queue + at))) {
    Event *event = (Event *)(self->queue + at);
    if (event->kind == EVENT_VALUE && event->index == index) last = event;
  }
  if (last) memcpy(last + 1, &value, sizeof value);
  else set_value(self, index, value);
}

static double value_of(const Event *event) { return *(const double *)(event + 1); }

// For a block that was not sent whole: its values take hold, and its MIDI goes at the start of the next.
static void carry_queue(Instance *self) {
  size_t kept = 0;
  for (size_t at = 0; at < self->queue_bytes;) {
    Event *place = (Event *)(self->queue + at), event = *place;
    at += event_size(&event);
    event.frame = 0;
    if (event.kind == EVENT_VALUE) set_value(self, event.index, value_of(place));
    else if (self->is_ready) append(self->queue, &kept, event, place + 1);
  }
  self->queue_bytes = self->carried_bytes = kept;
}

// A note that was held over from the last stream would never end.
static void forget_carried(Instance *self) {
  self->queue_bytes -= self->carried_bytes;
  memmove(self->queue, self->queue + self->carried_bytes, self->queue_bytes);
}

// The values that were set between blocks, then the events of this part of the block.
static size_t take_events(Instance *self, char *events, uint32_t start, uint32_t frames, bool is_last) {
  size_t used = 0, kept = 0;
  for (uint32_t i = 0; i < manifest.parameter_count; i++) {
    Slot *slot = &self->slots[i];
    if (!slot->is_fresh || !atomic_exchange(&slot->is_fresh, false)) continue;
    double value = slot->value;
    if (!append(events, &used, (Event){0, EVENT_VALUE, i, sizeof value}, &value)) slot->is_fresh = true;
  }
  for (size_t at = 0; at < self->queue_bytes;) {
    Event *place = (Event *)(self->queue + at), event = *place, moved = event;
    at += event_size(&event);
    moved.frame = event.frame < start ? 0 : fmin(event.frame - start, frames - 1);
    bool is_due = is_last || event.frame < start + frames;
    if (!is_due || !append(events, &used, moved, place + 1)) append(self->queue, &kept, event, place + 1);
    else if (event.kind == EVENT_VALUE) self->slots[event.index].value = value_of(place);
  }
  self->queue_bytes = kept;
  return used;
}

static size_t sample_bytes(bool is_wide) { return is_wide ? sizeof(double) : sizeof(float); }

static char *events_of(Packet *packet, uint32_t channels, const Packet *request) {
  return (char *)packet->body + padded(channels * request->frames * sample_bytes(request->flags & BLOCK_WIDE));
}

static void send_part(Instance *self, const Block *block, uint32_t start, uint32_t frames) {
  Packet *packet = &wire_of(self)->request;
  packet->frames = frames;
  packet->transport = block->transport;
  packet->flags = block->is_wide ? BLOCK_WIDE : 0;
  if (atomic_exchange(&self->must_reset, false)) packet->flags |= BLOCK_RESET;
  if (self->has_lost_midi) packet->flags |= BLOCK_LOST_MIDI;
  self->has_lost_midi = false;
  if (block->transport.is_playing) {
    packet->transport.position_frames += start;
    packet->transport.position_beats += start * block->transport.bpm / (60 * self->sample_rate);
  }
  size_t width = sample_bytes(block->is_wide), bytes = frames * width;
  for (uint32_t channel = 0; channel < manifest.input_count; channel++) {
    uint8_t *to = packet->body + channel * bytes;
    if (block->inputs[channel]) memcpy(to, (char *)block->inputs[channel] + start * width, bytes);
    else memset(to, 0, bytes);
  }
  char *events = events_of(packet, manifest.input_count, packet);
  packet->event_bytes = take_events(self, events, start, frames, start + frames == block->frames);
  self->owes_block = true;
  ask_node(self->child, ASK_BLOCK);
}

static void emit_events(Instance *self, const Block *block, uint32_t start, bool is_late) {
  Wire *wire = wire_of(self);
  char *events = events_of(&wire->answer, manifest.output_count, &wire->request);
  size_t event_bytes = fmin(wire->answer.event_bytes, EVENT_BYTES);
  for (size_t at = 0; at + sizeof(Event) <= event_bytes;) {
    Event *place = (Event *)(events + at), event = *place;
    at += event_size(&event);
    if (at > event_bytes) return;
    event.frame = is_late ? start : start + event.frame;
    if (event.kind != EVENT_MIDI) {
      // A value that the DAW has set meanwhile is newer.
      if (event.index >= manifest.parameter_count || self->slots[event.index].is_fresh) continue;
      self->slots[event.index].value = value_of(place);
    }
    block->emit(block->context, &event, place + 1);
  }
}

static bool receive_part(Instance *self, const Block *block, uint32_t start, double deadline_seconds, bool is_late) {
  if (self->is_offline && !self->has_given_up) deadline_seconds = now_seconds() + OFFLINE_SECONDS;
  Reply reply = await_node(self->child, ASK_BLOCK, deadline_seconds);
  if (reply == LATE) self->has_given_up |= self->is_offline;
  if (reply == GONE) self->is_ready = false;
  if (reply != ANSWERED) return false;
  self->owes_block = self->has_given_up = false;
  self->tail_frames = wire_of(self)->answer.tail_frames;
  emit_events(self, block, start, is_late);
  return true;
}

// From `audio`, or silence without it.
static void write_outputs(const Block *block, uint32_t start, uint32_t frames, const uint8_t *audio) {
  size_t width = sample_bytes(block->is_wide), bytes = frames * width;
  for (uint32_t channel = 0; channel < manifest.output_count; channel++) {
    char *to = block->outputs[channel];
    if (to && audio) memcpy(to + start * width, audio + channel * bytes, bytes);
    else if (to) memset(to + start * width, 0, bytes);
  }
}

// Gives the frames that came back in time.
static uint32_t exchange(Instance *self, const Block *block, bool *has_thrown) {
  double seconds = fmax(LEAST_DEADLINE_SECONDS, DEADLINE_SHARE * block->frames / self->sample_rate);
  double deadline_seconds = now_seconds() + seconds;
  if (self->owes_block && !receive_part(self, block, 0, 0, true)) return 0;
  uint32_t start = 0;
  while (start < block->frames) {
    uint32_t frames = fmin(self->block_frames, block->frames - start);
    send_part(self, block, start, frames);
    if (!receive_part(self, block, start, deadline_seconds, false)) break;
    write_outputs(block, start, frames, wire_of(self)->answer.body);
    *has_thrown |= (wire_of(self)->answer.flags & BLOCK_FAILED) != 0;
    start += frames;
  }
  return start;
}

static bool try_audio(Instance *self) {
  if (!try_lock(&self->audio_lock)) return false;
  if (self->is_ready) return true;
  unlock(&self->audio_lock);
  return false;
}

bool process_block(Instance *self, const Block *block) {
  uint32_t done = 0;
  bool has_thrown = false;
  if (atomic_exchange(&self->is_new_stream, false)) forget_carried(self);
  if (block->frames > 0 && try_audio(self)) {
    done = exchange(self, block, &has_thrown);
    unlock(&self->audio_lock);
  }
  write_outputs(block, done, block->frames - done, NULL);
  carry_queue(self);
  return !self->is_offline || (done == block->frames && !has_thrown);
}

void stop_processing(Instance *self) {
  if (!try_audio(self)) return;
  ask_node(self->child, ASK_STOP);
  unlock(&self->audio_lock);
}
