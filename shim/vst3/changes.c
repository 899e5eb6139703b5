// A block's changes. The host has a queue of points for each parameter and a list of events, and Node takes them all
// as one list in the order of time. Between two points of a queue, the value follows a straight line.
#include "face.h"

// Node cuts the block at each value, so a line is taken in steps: a third of a millisecond at 48 kHz.
enum { LEAST_STEP_FRAMES = 16 };
// The steps grow where there would be more than this, which leaves half of the room for points and MIDI.
enum { MOST_STEPS = EVENT_BYTES / 2 / (sizeof(Event) + sizeof(double)) };
enum { NEVER = INT32_MAX };

void emit_value(Vst3 *self, uint32_t frame, uint32_t index, double value) {
  void *changes = self->process->changes_out;
  int32_t place;
  self->shown_shares[index] = NAN;
  void *queue = changes ? TABLE(Vst3Changes, changes)->add(changes, &manifest.parameters[index].id, &place) : NULL;
  if (queue) TABLE(Vst3Queue, queue)->add(queue, frame, to_share(index, value), &place);
}

static void queue_program(Vst3 *self, uint32_t frame, uint32_t program) {
  if (!change_program(self, program)) return;
  for (uint32_t i = 0; i < manifest.parameter_count; i++) {
    queue_value(self->instance, frame, i, manifest.presets[program].values[i]);
    emit_value(self, frame, i, manifest.presets[program].values[i]);
  }
}

static void queue_share(Vst3 *self, const Cursor *cursor, uint32_t frame, double share) {
  if (cursor->extra == PROGRAM) queue_program(self, frame, step_of_extra(PROGRAM, share));
  else if (cursor->extra != NO_EXTRA) queue_control(self, frame, cursor->extra, share);
  else {
    queue_value(self->instance, frame, cursor->index, value_at(cursor->index, share));
    self->shown_shares[cursor->index] = NAN;
  }
}

// A list or a switch has nothing on the way, and each point of a MIDI control is one message.
static bool glides(const Cursor *cursor) {
  if (cursor->extra != NO_EXTRA || cursor->from_share == cursor->to_share) return false;
  const Parameter *parameter = &manifest.parameters[cursor->index];
  return parameter->choice_count == 0 && parameter->step < parameter->max - parameter->min;
}

static int32_t within_block(const Vst3 *self, int32_t frame) { return fmax(0, fmin(frame, self->process->frames - 1)); }

static void take_point(Vst3 *self, Cursor *cursor) {
  cursor->from_frame = cursor->to_frame;
  cursor->from_share = cursor->to_share;
  cursor->to_frame = NEVER;
  while (cursor->to_frame == NEVER && cursor->next_point < cursor->point_count) {
    int32_t frame;
    double share;
    if (TABLE(Vst3Queue, cursor->queue)->get(cursor->queue, cursor->next_point++, &frame, &share) != VST3_OK) continue;
    if (isnan(share)) continue;
    cursor->to_frame = fmax(cursor->from_frame, within_block(self, frame));
    cursor->to_share = within_one(share);
  }
}

// All lines step on the same frames, so that they share their cuts.
static void plan(Cursor *cursor, int32_t frame, int32_t step_frames) {
  cursor->due_frame = cursor->to_frame;
  if (cursor->to_frame == NEVER || !glides(cursor)) return;
  cursor->due_frame = fmin(cursor->to_frame, frame < 0 ? 0 : (frame / step_frames + 1.0) * step_frames);
}

static void advance(Vst3 *self, Cursor *cursor, int32_t frame, int32_t step_frames) {
  if (frame < cursor->to_frame) {
    double part = (double)(frame - cursor->from_frame) / (cursor->to_frame - cursor->from_frame);
    queue_share(self, cursor, frame, cursor->from_share + part * (cursor->to_share - cursor->from_share));
  }
  for (; cursor->to_frame == frame; take_point(self, cursor)) queue_share(self, cursor, frame, cursor->to_share);
  plan(cursor, frame, step_frames);
}

// The first line starts from the present value, on the frame before the block.
static uint32_t open_cursors(Vst3 *self) {
  void *changes = self->process->changes_in;
  int32_t queues = changes ? TABLE(Vst3Changes, changes)->count(changes) : 0;
  uint32_t count = 0;
  for (int32_t i = 0; i < queues && count < sizeof self->cursors / sizeof *self->cursors; i++) {
    void *queue = TABLE(Vst3Changes, changes)->get(changes, i);
    if (!queue) continue;
    uint32_t id = TABLE(Vst3Queue, queue)->id(queue);
    Cursor cursor = {.queue = queue, .index = index_of(id), .extra = extra_of(id), .to_frame = -1};
    bool is_own = cursor.index < manifest.parameter_count;
    if (!is_own && cursor.extra == NO_EXTRA) continue;
    if (is_own) cursor.to_share = to_share(cursor.index, self->instance->slots[cursor.index].value);
    cursor.point_count = TABLE(Vst3Queue, queue)->count(queue);
    take_point(self, &cursor);
    self->cursors[count++] = cursor;
  }
  return count;
}

// Queues the events up to that frame, from the one at `place`. Gives the frame of the next.
static int32_t queue_events(Vst3 *self, int32_t *place, int32_t last_frame) {
  void *events = self->process->events_in;
  for (int32_t count = events ? TABLE(Vst3Events, events)->count(events) : 0; *place < count; ++*place) {
    Vst3Event event;
    if (TABLE(Vst3Events, events)->get(events, *place, &event) != VST3_OK) continue;
    event.frame = within_block(self, event.frame);
    if (event.frame > last_frame) return event.frame;
    queue_event(self, &event);
  }
  return NEVER;
}

// Within a frame the changes come first, so that a note has its program and its pedal.
void queue_changes(Vst3 *self) {
  uint32_t count = open_cursors(self);
  int32_t step_frames = fmax(LEAST_STEP_FRAMES, ceil((double)self->process->frames * count / MOST_STEPS)), place = 0;
  for (uint32_t i = 0; i < count; i++) plan(&self->cursors[i], -1, step_frames);
  for (int32_t frame = 0, next; frame != NEVER; frame = next) {
    next = NEVER;
    for (Cursor *cursor = self->cursors; cursor < self->cursors + count; cursor++) {
      if (cursor->due_frame == frame) advance(self, cursor, frame, step_frames);
      if (cursor->due_frame < next) next = cursor->due_frame;
    }
    next = fmin(next, queue_events(self, &place, frame));
  }
}
