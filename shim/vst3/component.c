// The component: buses, activation and state.
#include "face.h"

int32_t count_audio_buses(int32_t direction) {
  if (direction == VST3_INPUT) return (count_inputs(false) > 0) + (count_inputs(true) > 0);
  return direction == VST3_OUTPUT && manifest.output_count > 0;
}

static bool is_side_chain(int32_t direction, int32_t bus) {
  return direction == VST3_INPUT && (bus > 0 || count_inputs(false) == 0);
}

uint32_t count_channels(int32_t direction, int32_t bus) {
  return direction == VST3_INPUT ? count_inputs(is_side_chain(direction, bus)) : manifest.output_count;
}

static int32_t count_buses(void *facet UNUSED, int32_t media, int32_t direction) {
  if (media == VST3_AUDIO) return count_audio_buses(direction);
  if (media != VST3_MIDI) return 0;
  return direction == VST3_INPUT ? manifest.takes_midi : direction == VST3_OUTPUT && manifest.sends_midi;
}

static int32_t describe_bus(void *facet, int32_t media, int32_t direction, int32_t index, Vst3Bus *bus) {
  if (!bus || !is_below(index, count_buses(facet, media, direction))) return BAD_ARGUMENT;
  bool is_midi = media == VST3_MIDI, is_side = !is_midi && is_side_chain(direction, index);
  int32_t channels = is_midi ? MIDI_CHANNELS : count_channels(direction, index);
  *bus = (Vst3Bus){media, direction, channels, {0}, VST3_MAIN_BUS, VST3_BUS_IS_ACTIVE};
  // A host turns a side chain on when something is sent to it.
  if (is_side) bus->type = VST3_SIDE_BUS, bus->flags = 0;
  const char *name = is_midi ? "MIDI" : is_side ? "Side chain" : direction == VST3_INPUT ? "Input" : "Output";
  to_utf16(bus->name, VST3_TEXT_UNITS, name);
  return VST3_OK;
}

// A bus that is off comes without channels or as silence, so there is nothing to remember.
static int32_t activate_bus(void *facet, int32_t media, int32_t direction, int32_t index, uint8_t is_on UNUSED) {
  return is_below(index, count_buses(facet, media, direction)) ? VST3_OK : BAD_ARGUMENT;
}

// A host activates the plugin again when it hears this, so it must hear it once.
void announce_latency(Vst3 *self) {
  uint32_t frames = self->instance->latency_frames;
  if (atomic_exchange(&self->told_latency_frames, frames) != frames) tell_host(self, VST3_LATENCY_CHANGED);
}

// It succeeds even without Node: a DAW may drop a plugin that fails here, and its state with it.
static int32_t set_active(void *facet, uint8_t is_on) {
  Vst3 *self = owner_of(facet);
  lock(&self->setup_lock);
  bool is_change = atomic_exchange(&self->is_active, is_on != 0) != (is_on != 0);
  if (is_change) {
    self->is_processing = self->was_stopped = false;
    if (is_on) instance_activate(self->instance, self->setup.sample_rate, self->setup.max_frames);
    else instance_deactivate(self->instance);
  }
  unlock(&self->setup_lock);
  announce_latency(self);
  return is_change ? VST3_OK : VST3_FALSE;
}

static int32_t load(void *facet, void *stream) {
  Vst3 *self = owner_of(facet);
  if (!stream) return BAD_ARGUMENT;
  char piece[4096];
  Text state = {0};
  // Some hosts call the last, short read a failure, so only the count tells.
  for (int32_t moved = 1; moved > 0;) {
    moved = 0;
    TABLE(Vst3Stream, stream)->read(stream, piece, sizeof piece, &moved);
    if (moved > 0) append_bytes(&state, piece, moved);
  }
  // Some hand over a whole preset file, which goes on after the state.
  bool is_loaded = state.bytes && instance_load(self->instance, state.bytes, state_length(state.bytes));
  free(state.bytes);
  if (!is_loaded) return VST3_FALSE;
  forget_shown(self);
  announce_latency(self);
  return VST3_OK;
}

// A host may save before a block has brought what it told the controller. The caller frees it.
static char *state_as_shown(Vst3 *self) {
  char *saved = instance_save(self->instance);
  Slot *slots = saved ? calloc(manifest.parameter_count + 1, sizeof *slots) : NULL;
  if (!slots) return saved;
  for (uint32_t i = 0; i < manifest.parameter_count; i++) {
    double share = self->shown_shares[i];
    slots[i].kept = self->instance->slots[i].value;
    slots[i].value = isnan(share) ? slots[i].kept : value_at(i, share);
  }
  char *state = state_with_values(saved, slots);
  free(saved);
  free(slots);
  return state;
}

static int32_t save(void *facet, void *stream) {
  if (!stream) return BAD_ARGUMENT;
  char *state = state_as_shown(owner_of(facet));
  if (!state) return VST3_FALSE;
  int32_t size = strlen(state), done = 0;
  for (int32_t moved = 1; done < size && moved > 0; done += moved) {
    moved = 0;
    TABLE(Vst3Stream, stream)->write(stream, state + done, size - done, &moved);
  }
  free(state);
  return done == size ? VST3_OK : VST3_FALSE;
}

// The controller is this object, and no class of its own.
static int32_t controller_id(void *facet UNUSED, uint8_t *class_id UNUSED) { return NOT_IMPLEMENTED; }
static int32_t set_io_mode(void *facet UNUSED, int32_t mode UNUSED) { return NOT_IMPLEMENTED; }
static int32_t routing(void *facet UNUSED, void *input UNUSED, void *output UNUSED) { return NOT_IMPLEMENTED; }

const Vst3Component COMPONENT = {
    BASE, controller_id, set_io_mode, count_buses, describe_bus, routing, activate_bus, set_active, load, save,
};
