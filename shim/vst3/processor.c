// The processor: its format, and its blocks.
#include "face.h"

// Any speakers will do, if there are as many as the plugin has channels.
static bool fits(int32_t direction, const uint64_t *speakers, int32_t count) {
  if (count != count_audio_buses(direction) || (count > 0 && !speakers)) return false;
  for (int32_t bus = 0; bus < count; bus++) {
    if ((uint32_t)__builtin_popcountll(speakers[bus]) != count_channels(direction, bus)) return false;
  }
  return true;
}

static int32_t arrange(void *facet, uint64_t *inputs, int32_t input_count, uint64_t *outputs, int32_t output_count) {
  if (!fits(VST3_INPUT, inputs, input_count) || !fits(VST3_OUTPUT, outputs, output_count)) return VST3_FALSE;
  for (int32_t bus = 0; bus < input_count; bus++) owner_of(facet)->speakers[VST3_INPUT][bus] = inputs[bus];
  for (int32_t bus = 0; bus < output_count; bus++) owner_of(facet)->speakers[VST3_OUTPUT][bus] = outputs[bus];
  return VST3_OK;
}

static int32_t get_arrangement(void *facet, int32_t direction, int32_t bus, uint64_t *speakers) {
  if (!speakers || !is_below(bus, count_audio_buses(direction))) return BAD_ARGUMENT;
  uint32_t channels = count_channels(direction, bus);
  *speakers = owner_of(facet)->speakers[direction][bus];
  if (!*speakers) *speakers = channels == 1 ? VST3_MONO : (UINT64_C(1) << channels) - 1;
  return VST3_OK;
}

static int32_t can_process(void *facet UNUSED, int32_t width) {
  return width == VST3_32_BITS || width == VST3_64_BITS ? VST3_OK : VST3_FALSE;
}

static uint32_t get_latency(void *facet) { return owner_of(facet)->instance->latency_frames; }
static uint32_t get_tail(void *facet) { return fmin(owner_of(facet)->instance->tail_frames, VST3_ENDLESS_TAIL); }

static int32_t set_up(void *facet, Vst3Setup *setup) {
  Vst3 *self = owner_of(facet);
  if (!setup) return BAD_ARGUMENT;
  if (can_process(facet, setup->width) != VST3_OK || !(setup->sample_rate > 0)) return VST3_FALSE;
  lock(&self->setup_lock);
  // A host should deactivate the plugin first, but not all do.
  bool must_resume = self->is_active && setup->sample_rate != self->setup.sample_rate;
  self->setup.sample_rate = setup->sample_rate;
  if (setup->max_frames > 0) self->setup.max_frames = setup->max_frames;
  self->is_offline = setup->mode == VST3_OFFLINE;
  if (must_resume) instance_activate(self->instance, self->setup.sample_rate, self->setup.max_frames);
  unlock(&self->setup_lock);
  announce_latency(self);
  return VST3_OK;
}

// Off and on again is how a host asks a plugin to forget its sound. It may be on the audio thread.
static int32_t set_processing(void *facet, uint8_t is_on) {
  Vst3 *self = owner_of(facet);
  bool was_on = atomic_exchange(&self->is_processing, is_on != 0);
  if (is_on && atomic_exchange(&self->was_stopped, false)) {
    self->instance->is_new_stream = true;
    self->instance->must_reset = true;
  } else if (!is_on && was_on) {
    self->was_stopped = true;
    stop_processing(self->instance);
  }
  return VST3_OK;
}

static Transport read_transport(const Vst3Context *given) {
  Transport transport = STOPPED_TRANSPORT;
  if (!given) return transport;
  transport.is_playing = (given->flags & VST3_IS_PLAYING) != 0;
  transport.position_frames = given->position_frames;
  if (given->flags & VST3_HAS_BEATS) transport.position_beats = given->beats;
  if (given->flags & VST3_HAS_TEMPO) transport.bpm = given->bpm;
  if (given->flags & VST3_HAS_METRE) {
    transport.beats_per_bar = given->beats_per_bar;
    transport.beat_unit = given->beat_unit;
  }
  return transport;
}

static void *channel_of(const Vst3Buffer *buses, int32_t count, int32_t bus, int32_t channel) {
  return buses && bus < count && channel < buses[bus].channels && buses[bus].data ? buses[bus].data[channel] : NULL;
}

static void connect_channels(Block *block, const Vst3Process *given) {
  uint32_t taken[MOST_BUSES] = {0};
  for (uint32_t i = 0; i < manifest.input_count; i++) {
    uint32_t bus = port_of_input(i), channel = taken[bus]++;
    void *samples = channel_of(given->inputs, given->input_count, bus, channel);
    block->inputs[i] = samples && !(given->inputs[bus].silence_mask >> channel & 1) ? samples : NULL;
  }
  for (uint32_t i = 0; i < manifest.output_count; i++) {
    block->outputs[i] = channel_of(given->outputs, given->output_count, 0, i);
  }
}

static bool is_silent(const Block *block, const void *samples) {
  for (uint32_t i = 0; i < block->frames; i++) {
    if ((block->is_wide ? ((const double *)samples)[i] : ((const float *)samples)[i]) != 0) return false;
  }
  return true;
}

static uint64_t silence_mask(const Block *block) {
  uint64_t mask = 0;
  for (uint32_t i = 0; i < manifest.output_count; i++) {
    if (block->outputs[i] && is_silent(block, block->outputs[i])) mask |= UINT64_C(1) << i;
  }
  return mask;
}

static void emit(void *context, const Event *event, const void *data) {
  if (event->kind == EVENT_MIDI) emit_midi(context, event, data);
  else emit_value(context, event->frame, event->index, *(const double *)data);
}

// A call with no frames only brings changes, and its buses need not be there.
static int32_t process(void *facet, Vst3Process *given) {
  Vst3 *self = owner_of(facet);
  if (!given || given->frames < 0) return BAD_ARGUMENT;
  Block block = {.frames = given->frames, .is_wide = given->width == VST3_64_BITS, .emit = emit, .context = self};
  block.transport = read_transport(given->context);
  if (block.frames > 0) connect_channels(&block, given);
  self->instance->is_offline = self->is_offline || given->mode == VST3_OFFLINE;
  self->process = given;
  self->sysex_bytes = 0;
  queue_changes(self);
  bool is_done = process_block(self->instance, &block);
  if (block.outputs[0]) given->outputs->silence_mask = silence_mask(&block);
  return is_done ? VST3_OK : VST3_FALSE;
}

static uint32_t get_needs(void *facet UNUSED) {
  return VST3_NEEDS_BEATS | VST3_NEEDS_TEMPO | VST3_NEEDS_METRE | VST3_NEEDS_TRANSPORT;
}

const Vst3Processor PROCESSOR = {
    UNKNOWN, arrange, get_arrangement, can_process, get_latency, set_up, set_processing, process, get_tail,
};
const Vst3ContextNeeds CONTEXT_NEEDS = {UNKNOWN, get_needs};
