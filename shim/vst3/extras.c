// The parameters that are not the plugin's. VST3 has no other way in for MIDI's controls, or for a choice of preset.
#include "face.h"

// An id must be below 2^31, as the plugin's own are. This leaves room for each of those to be in the way.
enum { FIRST_ID = 0x7f000000 };
enum { BEND_STEPS = (1 << 2 * MIDI_BITS) - 1, BEND_CENTRE = (BEND_STEPS + 1) / 2 };

// It gives way to a parameter of the plugin's, and moves no other by that.
static uint32_t id_of(uint32_t extra) {
  uint32_t id = FIRST_ID + extra;
  while (index_of(id) < manifest.parameter_count) id += EXTRAS;
  return id;
}

uint32_t extra_of(uint32_t id) {
  uint32_t extra = (id - FIRST_ID) % EXTRAS;
  bool is_there = id >= FIRST_ID && (extra == PROGRAM ? has_programs() : manifest.takes_midi);
  return is_there && id_of(extra) == id ? extra : NO_EXTRA;
}

uint32_t count_extras(void) { return has_programs() + (manifest.takes_midi ? MIDI_CONTROLS : 0); }

uint32_t steps_of_extra(uint32_t extra) {
  if (extra == PROGRAM) return manifest.preset_count - 1;
  return extra % CHANNEL_CONTROLS == VST3_PITCH_BEND ? BEND_STEPS : MIDI_MAX;
}

uint32_t step_of_extra(uint32_t extra, double share) { return round(within_one(share) * steps_of_extra(extra)); }

double initial_share_of_extra(uint32_t extra) {
  return extra != PROGRAM && extra % CHANNEL_CONTROLS == VST3_PITCH_BEND ? (double)BEND_CENTRE / BEND_STEPS : 0;
}

void describe_extra(uint32_t place, Vst3Parameter *info) {
  uint32_t extra = has_programs() && place == 0 ? PROGRAM : place - has_programs();
  char name[TEXT_BYTES] = "Preset";
  uint32_t channel = extra / CHANNEL_CONTROLS, control = extra % CHANNEL_CONTROLS;
  // Hosts that do not know the flag for hiding know this name.
  if (extra != PROGRAM) snprintf(name, sizeof name, "MIDI CC %u|%u", channel, control);
  *info = (Vst3Parameter){.id = id_of(extra), .steps = steps_of_extra(extra)};
  info->initial_share = initial_share_of_extra(extra);
  info->flags = extra == PROGRAM ? VST3_IS_PROGRAM | VST3_IS_LIST : VST3_IS_HIDDEN;
  to_utf16(info->name, VST3_TEXT_UNITS, name);
  to_utf16(info->short_name, VST3_TEXT_UNITS, name);
}

// Hosts name the present program again after they load a state, which must not undo that state.
bool change_program(Vst3 *self, uint32_t program) { return atomic_exchange(&self->program, program) != program; }

static int32_t map_control(void *facet UNUSED, int32_t bus, int16_t channel, int16_t control, uint32_t *id) {
  if (!id || bus != 0 || !is_below(channel, MIDI_CHANNELS) || !is_below(control, CHANNEL_CONTROLS)) return VST3_FALSE;
  *id = id_of(channel * CHANNEL_CONTROLS + control);
  return VST3_OK;
}

const Vst3MidiMapping MIDI_MAPPING = {UNKNOWN, map_control};

// There is one group, with the presets as its list. By custom a list has the id of its parameter.

static int32_t count_groups(void *facet UNUSED) { return 1; }
static int32_t count_lists(void *facet UNUSED) { return has_programs(); }
static int32_t list_id(void) { return has_programs() ? (int32_t)id_of(PROGRAM) : VST3_NO_PROGRAMS; }

static int32_t describe_group(void *facet UNUSED, int32_t index, Vst3Group *group) {
  if (index != 0 || !group) return BAD_ARGUMENT;
  *group = (Vst3Group){.id = VST3_ROOT_GROUP, .parent = VST3_NO_GROUP, .programs = list_id()};
  to_utf16(group->name, VST3_TEXT_UNITS, "Root");
  return VST3_OK;
}

static int32_t describe_list(void *facet UNUSED, int32_t index, Vst3Programs *list) {
  if (!is_below(index, has_programs()) || !list) return BAD_ARGUMENT;
  *list = (Vst3Programs){.id = list_id(), .count = manifest.preset_count};
  to_utf16(list->name, VST3_TEXT_UNITS, "Presets");
  return VST3_OK;
}

static int32_t name_program(void *facet UNUSED, int32_t list, int32_t index, uint16_t *name) {
  if (!has_programs() || list != list_id() || !is_below(index, manifest.preset_count) || !name) return BAD_ARGUMENT;
  to_utf16(name, VST3_TEXT_UNITS, manifest.presets[index].name);
  return VST3_OK;
}

static int32_t describe_program(void *facet UNUSED, int32_t list UNUSED, int32_t index UNUSED, const char *key UNUSED,
                                uint16_t *text UNUSED) {
  return VST3_FALSE;
}

static int32_t has_key_names(void *facet UNUSED, int32_t list UNUSED, int32_t index UNUSED) { return VST3_FALSE; }

static int32_t name_key(void *facet UNUSED, int32_t list UNUSED, int32_t index UNUSED, int16_t key UNUSED,
                        uint16_t *name UNUSED) {
  return VST3_FALSE;
}

static int32_t selected_group(void *facet UNUSED) { return VST3_ROOT_GROUP; }
static int32_t select_group(void *facet UNUSED, int32_t id) { return id == VST3_ROOT_GROUP ? VST3_OK : VST3_FALSE; }

// With a group here, a host would take MIDI's program changes for the presets, which no other format does.
static int32_t group_of_bus(void *facet UNUSED, int32_t media UNUSED, int32_t direction UNUSED, int32_t bus UNUSED,
                            int32_t channel UNUSED, int32_t *group UNUSED) {
  return VST3_FALSE;
}

static int32_t load_program(void *facet UNUSED, int32_t list UNUSED, int32_t index UNUSED, void *stream UNUSED) {
  return NOT_IMPLEMENTED;
}

const Vst3Units UNITS = {
    UNKNOWN,       count_groups, describe_group, count_lists,  describe_list, name_program, describe_program,
    has_key_names, name_key,     selected_group, select_group, group_of_bus,  load_program,
};
