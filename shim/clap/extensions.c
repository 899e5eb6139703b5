// What a CLAP host may ask beside audio: parameters, ports, state, latency and tail.
#include "face.h"

static uint32_t count_parameters(const ClapPlugin *plugin UNUSED) { return manifest.parameter_count; }

static bool describe_parameter(const ClapPlugin *plugin UNUSED, uint32_t index, ClapParamInfo *info) {
  if (index >= manifest.parameter_count) return false;
  const Parameter *given = &manifest.parameters[index];
  *info = (ClapParamInfo){given->id, CLAP_AUTOMATABLE, NULL, "", "", given->min, given->max, given->initial};
  // CLAP's steps are the whole numbers. Any other step is taken when the value is set.
  if (given->step >= 1 && given->step == floor(given->step) && given->min == floor(given->min)) {
    info->flags |= CLAP_STEPPED | (given->choice_count > 0 ? CLAP_ENUM : 0);
  }
  copy_text(info->name, sizeof info->name, given->name);
  return true;
}

static bool get_value(const ClapPlugin *plugin, uint32_t id, double *value) {
  uint32_t index = index_of(id);
  if (index == manifest.parameter_count) return false;
  *value = instance_of(plugin)->slots[index].value;
  return true;
}

static bool to_text(const ClapPlugin *plugin, uint32_t id, double value, char *text, uint32_t capacity) {
  uint32_t index = index_of(id);
  if (index == manifest.parameter_count) return false;
  format_value(instance_of(plugin), index, value, true, text, capacity);
  return true;
}

static bool from_text(const ClapPlugin *plugin, uint32_t id, const char *text, double *value) {
  uint32_t index = index_of(id);
  return index < manifest.parameter_count && parse_value(instance_of(plugin), index, text, value);
}

static void flush(const ClapPlugin *plugin, const ClapEventsIn *in, const ClapEventsOut *out UNUSED) {
  for (uint32_t i = 0, count = in->size(in); i < count; i++) {
    const ClapValue *event = (const ClapValue *)in->get(in, i);
    if (event->header.space != 0 || event->header.type != CLAP_PARAM_VALUE) continue;
    set_value(instance_of(plugin), index_of(event->id), event->value);
  }
}

void rescan_values(const ClapPlugin *plugin) {
  Clap *self = clap_of(plugin);
  if (self->host_params) self->host_params->rescan(self->host, CLAP_RESCAN_VALUES | CLAP_RESCAN_TEXT);
}

static uint32_t count_audio_ports(const ClapPlugin *plugin UNUSED, bool is_input) {
  return is_input ? (count_inputs(false) > 0) + (count_inputs(true) > 0) : manifest.output_count > 0;
}

static bool describe_audio_port(const ClapPlugin *plugin, uint32_t index, bool is_input, ClapAudioPort *port) {
  if (index >= count_audio_ports(plugin, is_input)) return false;
  bool is_side_chain = is_input && (index > 0 || count_inputs(false) == 0);
  uint32_t channels = is_input ? count_inputs(is_side_chain) : manifest.output_count;
  uint32_t flags = CLAP_PORT_64_BITS | CLAP_PORT_ONE_WIDTH | (is_side_chain ? 0 : CLAP_PORT_MAIN);
  const char *type = channels == 1 ? "mono" : channels == 2 ? "stereo" : NULL;
  *port = (ClapAudioPort){is_side_chain, "", flags, channels, type, CLAP_NO_ID};
  copy_text(port->name, sizeof port->name, is_side_chain ? "Side chain" : is_input ? "Input" : "Output");
  return true;
}

static uint32_t count_note_ports(const ClapPlugin *plugin UNUSED, bool is_input) {
  return is_input ? manifest.takes_midi : manifest.sends_midi;
}

static bool describe_note_port(const ClapPlugin *plugin, uint32_t index, bool is_input, ClapNotePort *port) {
  if (index >= count_note_ports(plugin, is_input)) return false;
  *port = (ClapNotePort){0, CLAP_DIALECT_MIDI | (is_input ? CLAP_DIALECT_NOTES : 0), CLAP_DIALECT_MIDI, "MIDI"};
  return true;
}

static bool save(const ClapPlugin *plugin, const ClapStream *stream) {
  char *state = instance_save(instance_of(plugin));
  if (!state) return false;
  int64_t size = strlen(state), done = 0, moved;
  while (done < size && (moved = stream->move(stream, state + done, size - done)) > 0) done += moved;
  free(state);
  return done == size;
}

static bool load(const ClapPlugin *plugin, const ClapStream *stream) {
  char piece[4096];
  Text state = {0};
  int64_t moved;
  while ((moved = stream->move(stream, piece, sizeof piece)) > 0) append_bytes(&state, piece, moved);
  bool is_loaded = state.bytes && moved == 0 && instance_load(instance_of(plugin), state.bytes, state.size);
  free(state.bytes);
  if (is_loaded) rescan_values(plugin);
  return is_loaded;
}

static uint32_t get_latency(const ClapPlugin *plugin) { return instance_of(plugin)->latency_frames; }
// The largest means that it has no end.
static uint32_t get_tail(const ClapPlugin *plugin) { return fmin(instance_of(plugin)->tail_frames, INT32_MAX); }
static bool needs_real_time(const ClapPlugin *plugin UNUSED) { return false; }

static bool set_render_mode(const ClapPlugin *plugin, int32_t mode) {
  instance_of(plugin)->is_offline = mode == CLAP_RENDER_OFFLINE;
  return true;
}

static const struct {
  const char *id;
  const void *functions;
} EXTENSIONS[] = {
    {CLAP_ID_PARAMS, &(const ClapParams){count_parameters, describe_parameter, get_value, to_text, from_text, flush}},
    {CLAP_ID_AUDIO_PORTS, &(const ClapAudioPorts){count_audio_ports, describe_audio_port}},
    {CLAP_ID_NOTE_PORTS, &(const ClapNotePorts){count_note_ports, describe_note_port}},
    {CLAP_ID_STATE, &(const ClapState){save, load}},
    {"clap.preset-load/2", &PRESET_LOAD},
    {CLAP_ID_LATENCY, &(const ClapFrames){get_latency}},
    {CLAP_ID_TAIL, &(const ClapFrames){get_tail}},
    {CLAP_ID_RENDER, &(const ClapRender){needs_real_time, set_render_mode}},
};

const void *get_extension(const ClapPlugin *plugin UNUSED, const char *id) {
  for (size_t i = 0; i < sizeof EXTENSIONS / sizeof *EXTENSIONS; i++) {
    if (strcmp(id, EXTENSIONS[i].id) == 0) return EXTENSIONS[i].functions;
  }
  return NULL;
}
