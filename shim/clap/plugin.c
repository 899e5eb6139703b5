// The CLAP entry, the plugin's life and its blocks.
#include "face.h"

static void queue_event(Clap *self, const ClapEvent *event) {
  Instance *instance = self->instance;
  if (event->space != 0) return;
  if (event->type <= CLAP_NOTE_CHOKE) queue_note(self, (const ClapNote *)event);
  else if (event->type == CLAP_MIDI) {
    follow_midi(self, event->time, ((const ClapMidi *)event)->data);
    queue_short_midi(instance, event->time, ((const ClapMidi *)event)->data);
  } else if (event->type == CLAP_SYSEX) {
    const ClapSysex *sysex = (const ClapSysex *)event;
    queue_midi(instance, event->time, sysex->data, sysex->size);
  } else if (event->type == CLAP_PARAM_VALUE) {
    const ClapValue *value = (const ClapValue *)event;
    queue_value(instance, event->time, index_of(value->id), value->value);
  }
}

static void push(Clap *self, const Event *event, uint16_t type, ClapEvent *header, uint32_t size) {
  *header = (ClapEvent){.size = size, .time = event->frame, .type = type};
  if (self->events_out) self->events_out->try_push(self->events_out, header);
}

static void emit(void *context, const Event *event, const void *data) {
  Clap *self = context;
  if (event->kind != EVENT_MIDI) {
    ClapGesture gesture = {.id = manifest.parameters[event->index].id};
    ClapValue value = {.id = gesture.id, .note_id = -1, .port = -1, .channel = -1, .key = -1};
    memcpy(&value.value, data, sizeof value.value);
    if (event->kind == EVENT_AUTOMATE) push(self, event, CLAP_GESTURE_BEGIN, &gesture.header, sizeof gesture);
    push(self, event, CLAP_PARAM_VALUE, &value.header, sizeof value);
    if (event->kind == EVENT_AUTOMATE) push(self, event, CLAP_GESTURE_END, &gesture.header, sizeof gesture);
  } else if (!manifest.sends_midi) {
    return;
  } else if (is_short_midi(event, data)) {
    ClapMidi midi = {0};
    memcpy(midi.data, data, event->bytes);
    push(self, event, CLAP_MIDI, &midi.header, sizeof midi);
  } else if (event->bytes <= sizeof self->sysex - self->sysex_bytes) {
    ClapSysex sysex = {.data = memcpy(self->sysex + self->sysex_bytes, data, event->bytes), .size = event->bytes};
    self->sysex_bytes += event->bytes;
    push(self, event, CLAP_SYSEX, &sysex.header, sizeof sysex);
  }
}

static Transport read_transport(const ClapTransport *given, double sample_rate) {
  Transport transport = STOPPED_TRANSPORT;
  if (!given) return transport;
  transport.is_playing = (given->flags & CLAP_IS_PLAYING) != 0;
  if (given->flags & CLAP_HAS_TEMPO) transport.bpm = given->bpm;
  if (given->flags & CLAP_HAS_BEATS) transport.position_beats = given->beats / CLAP_TIME_UNIT;
  if (given->flags & CLAP_HAS_SECONDS) transport.position_frames = round(given->seconds / CLAP_TIME_UNIT * sample_rate);
  if (given->flags & CLAP_HAS_METRE) {
    transport.beats_per_bar = given->beats_per_bar;
    transport.beat_unit = given->beat_unit;
  }
  return transport;
}

static void *channel_of(const ClapBuffer *ports, uint32_t count, uint32_t port, uint32_t channel, bool is_wide) {
  if (port >= count || channel >= ports[port].channels) return NULL;
  if (is_wide) return ports[port].data64 ? ports[port].data64[channel] : NULL;
  return ports[port].data32 ? ports[port].data32[channel] : NULL;
}

static void connect_channels(Block *block, const ClapProcess *given) {
  const ClapBuffer *first = given->output_count > 0 ? given->outputs : given->input_count > 0 ? given->inputs : NULL;
  uint32_t taken[2] = {0, 0};
  block->is_wide = first && !first->data32;
  for (uint32_t i = 0; i < manifest.input_count; i++) {
    uint32_t port = port_of_input(i);
    block->inputs[i] = channel_of(given->inputs, given->input_count, port, taken[port]++, block->is_wide);
  }
  for (uint32_t i = 0; i < manifest.output_count; i++) {
    block->outputs[i] = channel_of(given->outputs, given->output_count, 0, i, block->is_wide);
  }
  if (given->output_count > 0) given->outputs->constant_mask = 0;
}

static int32_t process(const ClapPlugin *plugin, const ClapProcess *given) {
  Clap *self = clap_of(plugin);
  const ClapEventsIn *in = given->events_in;
  self->events_out = given->events_out;
  for (uint32_t i = 0, count = in ? in->size(in) : 0; i < count; i++) queue_event(self, in->get(in, i));
  Block block = {.frames = given->frames, .emit = emit, .context = self};
  block.transport = read_transport(given->transport, self->instance->sample_rate);
  connect_channels(&block, given);
  self->sysex_bytes = 0;
  double tail_frames = self->instance->tail_frames;
  bool is_done = process_block(self->instance, &block);
  end_notes(self, given->frames);
  if (self->host_tail && tail_frames != self->instance->tail_frames) self->host_tail->changed(self->host);
  return is_done ? CLAP_CONTINUE : CLAP_PROCESS_FAILED;
}

static bool init(const ClapPlugin *plugin) {
  Clap *self = clap_of(plugin);
  self->host_params = self->host->get_extension(self->host, CLAP_ID_PARAMS);
  self->host_latency = self->host->get_extension(self->host, CLAP_ID_LATENCY);
  self->host_tail = self->host->get_extension(self->host, CLAP_ID_TAIL);
  return true;
}

static void destroy(const ClapPlugin *plugin) {
  instance_destroy(instance_of(plugin));
  free(clap_of(plugin));
}

// It succeeds even without Node: a DAW may drop a plugin that fails here, and its state with it.
static bool activate(const ClapPlugin *plugin, double sample_rate, uint32_t min_frames UNUSED, uint32_t max_frames) {
  Clap *self = clap_of(plugin);
  double latency_frames = self->instance->latency_frames;
  silence_notes(self);
  instance_activate(self->instance, sample_rate, max_frames);
  if (self->host_latency && latency_frames != self->instance->latency_frames) self->host_latency->changed(self->host);
  if (manifest.has_own_text) rescan_values(plugin);
  return true;
}

static void deactivate(const ClapPlugin *plugin) { instance_deactivate(instance_of(plugin)); }
static bool start(const ClapPlugin *plugin UNUSED) { return true; }
static void stop(const ClapPlugin *plugin) { stop_processing(instance_of(plugin)); }
static void on_main_thread(const ClapPlugin *plugin UNUSED) {}

static void reset(const ClapPlugin *plugin) {
  silence_notes(clap_of(plugin));
  instance_of(plugin)->is_new_stream = true;
  instance_of(plugin)->must_reset = true;
}

static ClapDescriptor descriptor;

static uint32_t count_plugins(const ClapFactory *factory UNUSED) { return 1; }

static const ClapDescriptor *describe(const ClapFactory *factory UNUSED, uint32_t index) {
  return index == 0 ? &descriptor : NULL;
}

static const ClapPlugin *create(const ClapFactory *factory UNUSED, const ClapHost *host, const char *id) {
  Clap *self = strcmp(id, manifest.id) == 0 ? calloc(1, sizeof *self) : NULL;
  if (!self || !(self->instance = instance_create())) {
    free(self);
    return NULL;
  }
  self->host = host;
  self->plugin = (ClapPlugin){&descriptor, self, init,  destroy, activate,      deactivate,
                              start,       stop, reset, process, get_extension, on_main_thread};
  return &self->plugin;
}

static bool enter(const char *path UNUSED) {
  static const char *features[2];
  features[0] = is_instrument() ? "instrument" : manifest.output_count > 0 ? "audio-effect"
                : manifest.input_count > 0 ? "analyzer" : "note-effect";
  descriptor = (ClapDescriptor){CLAP_VERSION, manifest.id, manifest.name, manifest.vendor, "", "", "",
                                manifest.version, "", features};
  return has_manifest;
}

static void leave(void) {}

static const void *get_factory(const char *id) {
  static const ClapFactory FACTORY = {count_plugins, describe, create};
  if (!has_manifest) return NULL;
  if (strcmp(id, "clap.preset-discovery-factory/2") == 0) return manifest.preset_count > 1 ? &PRESET_FACTORY : NULL;
  return strcmp(id, CLAP_ID_FACTORY) == 0 ? &FACTORY : NULL;
}

EXPORTED const ClapEntry clap_entry = {CLAP_VERSION, enter, leave, get_factory};
