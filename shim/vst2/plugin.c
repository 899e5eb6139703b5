// The VST2-compatible entry. Its parameters run from 0 to 1, and its first program is the plugin's defaults.
#include "core/shim.h"

#include "abi/vst2.h"

typedef struct {
  Effect effect;
  Dispatch *host;
  Instance *instance;
  double sample_rate;
  uint32_t block_frames;
  bool is_on;
  atomic_int program;
  // A host reads it after the call that asked for it.
  char *chunk;
  // The audio thread's own: the MIDI that goes out when the block ends.
  VstEvents out;
  VstEvent events[MOST_VST_EVENTS];
  uint8_t sysex[EVENT_BYTES];
  size_t sysex_bytes;
} Vst;

static intptr_t tell_host(Vst *self, int32_t opcode, int32_t index, intptr_t value, void *pointer, float number) {
  return self->host(&self->effect, opcode, index, value, pointer, number);
}

static bool is_below(intptr_t index, uint32_t count) { return index >= 0 && index < count; }

static void set_parameter(Effect *effect, int32_t index, float share) {
  Vst *self = effect->object;
  if (is_below(index, manifest.parameter_count)) set_value(self->instance, index, from_share(index, share));
}

static float get_parameter(Effect *effect, int32_t index) {
  Vst *self = effect->object;
  return is_below(index, manifest.parameter_count) ? to_share(index, self->instance->slots[index].value) : 0;
}

static void emit_midi(Vst *self, const Event *event, const void *data) {
  if (self->out.count == MOST_VST_EVENTS) return;
  VstEvent *out = &self->events[self->out.count];
  if (is_short_midi(event, data)) {
    *out = (VstEvent){.type = VST_MIDI, .size = VST_MIDI_BYTES, .frame = event->frame};
    memcpy(out->body.midi.data, data, event->bytes);
  } else {
    if (event->bytes > sizeof self->sysex - self->sysex_bytes) return;
    *out = (VstEvent){.type = VST_SYSEX, .size = sizeof *out, .frame = event->frame, .body.sysex.bytes = event->bytes};
    out->body.sysex.data = memcpy(self->sysex + self->sysex_bytes, data, event->bytes);
    self->sysex_bytes += event->bytes;
  }
  self->out.events[self->out.count++] = out;
}

static void emit(void *context, const Event *event, const void *data) {
  Vst *self = context;
  if (event->kind == EVENT_MIDI && manifest.sends_midi) emit_midi(self, event, data);
  if (event->kind != EVENT_AUTOMATE) return;
  tell_host(self, HOST_BEGIN_EDIT, event->index, 0, NULL, 0);
  tell_host(self, HOST_AUTOMATE, event->index, 0, NULL, to_share(event->index, *(const double *)data));
  tell_host(self, HOST_END_EDIT, event->index, 0, NULL, 0);
}

static Transport read_transport(Vst *self) {
  Transport transport = STOPPED_TRANSPORT;
  intptr_t wanted = TIME_HAS_BEATS | TIME_HAS_TEMPO | TIME_HAS_METRE;
  const VstTime *time = (const VstTime *)tell_host(self, HOST_TIME, 0, wanted, NULL, 0);
  if (!time) return transport;
  transport.is_playing = (time->flags & TIME_PLAYING) != 0;
  transport.position_frames = time->position_frames;
  if (time->flags & TIME_HAS_BEATS) transport.position_beats = time->beats;
  if (time->flags & TIME_HAS_TEMPO) transport.bpm = time->bpm;
  if (time->flags & TIME_HAS_METRE) {
    transport.beats_per_bar = time->beats_per_bar;
    transport.beat_unit = time->beat_unit;
  }
  return transport;
}

static void process(Vst *self, const void *inputs, const void *outputs, int32_t frames, bool is_wide) {
  if (frames < 0) return;
  Block block = {.frames = frames, .is_wide = is_wide, .emit = emit, .context = self};
  block.transport = read_transport(self);
  if (inputs) memcpy(block.inputs, inputs, manifest.input_count * sizeof(void *));
  if (outputs) memcpy(block.outputs, outputs, manifest.output_count * sizeof(void *));
  self->instance->is_offline = tell_host(self, HOST_LEVEL, 0, 0, NULL, 0) == LEVEL_OFFLINE;
  self->out.count = self->sysex_bytes = 0;
  if (!process_block(self->instance, &block)) tell_host(self, HOST_VENDOR_SPECIFIC, VENDOR_BLOCK_FAILED, 0, NULL, 0);
  if (self->out.count > 0) tell_host(self, HOST_EVENTS, 0, 0, &self->out, 0);
}

static void process_floats(Effect *effect, float **inputs, float **outputs, int32_t frames) {
  process(effect->object, inputs, outputs, frames, false);
}

static void process_doubles(Effect *effect, double **inputs, double **outputs, int32_t frames) {
  process(effect->object, inputs, outputs, frames, true);
}

static void queue_events(Vst *self, const VstEvents *list) {
  VstEvent *const *events = list->events;
  for (int32_t i = 0; i < list->count; i++) {
    const VstEvent *event = events[i];
    uint32_t frame = event->frame < 0 ? 0 : event->frame;
    if (event->type == VST_MIDI) queue_short_midi(self->instance, frame, event->body.midi.data);
    if (event->type == VST_SYSEX) queue_midi(self->instance, frame, event->body.sysex.data, event->body.sysex.bytes);
  }
}

static void switch_on(Vst *self) {
  self->is_on = true;
  instance_activate(self->instance, self->sample_rate, self->block_frames);
  if (manifest.takes_midi) tell_host(self, HOST_WANT_MIDI, 0, 1, NULL, 0);
  if (self->effect.latency_frames == self->instance->latency_frames) return;
  self->effect.latency_frames = self->instance->latency_frames;
  tell_host(self, HOST_IO_CHANGED, 0, 0, NULL, 0);
}

static bool describe_pin(const Channel *channels, uint32_t count, int32_t index, VstPin *pin) {
  if (!pin || !is_below(index, count)) return false;
  bool is_pair = index % 2 == 0 && is_below(index + 1, count) &&
                 channels[index].is_side_chain == channels[index + 1].is_side_chain;
  *pin = (VstPin){.flags = PIN_ACTIVE | (is_pair ? PIN_STARTS_PAIR : 0)};
  copy_text(pin->name, sizeof pin->name, channels[index].name);
  copy_text(pin->short_name, sizeof pin->short_name, channels[index].name);
  return true;
}

// 1 is yes, -1 is no, and 0 is unknown.
static int can_do(const char *feature) {
  if (!strcmp(feature, "receiveVstEvents") || !strcmp(feature, "receiveVstMidiEvent")) {
    return manifest.takes_midi ? 1 : -1;
  }
  if (!strcmp(feature, "sendVstEvents") || !strcmp(feature, "sendVstMidiEvent")) return manifest.sends_midi ? 1 : -1;
  return !strcmp(feature, "receiveVstTimeInfo");
}

static bool give_text(void *to, size_t capacity, const char *text) {
  copy_text(to, capacity, text);
  return true;
}

static bool dispatch_parameter(Vst *self, int32_t opcode, int32_t index, char *text) {
  if (!is_below(index, manifest.parameter_count)) return false;
  const Parameter *parameter = &manifest.parameters[index];
  bool has_label = !manifest.has_own_text && parameter->choice_count == 0;
  double value = self->instance->slots[index].value;
  if (opcode == OP_PARAMETER_NAME) copy_text(text, SHORT_TEXT_BYTES, parameter->name);
  if (opcode == OP_UNIT) copy_text(text, SHORT_TEXT_BYTES, has_label ? parameter->unit : "");
  if (opcode == OP_DISPLAY) format_value(self->instance, index, value, !has_label, text, SHORT_TEXT_BYTES);
  // Without a text, the host only asks whether this can be done.
  if (opcode != OP_FROM_TEXT || !text) return true;
  if (!parse_value(self->instance, index, text, &value)) return false;
  set_value(self->instance, index, value);
  return true;
}

static intptr_t dispatch(Effect *effect, int32_t opcode, int32_t index, intptr_t value, void *pointer, float number) {
  Vst *self = effect->object;
  switch (opcode) {
  case OP_CLOSE:
    instance_destroy(self->instance);
    free(self->chunk);
    free(self);
    return 1;
  case OP_SWITCH:
    if (value && !self->is_on) switch_on(self);
    if (!value) instance_deactivate(self->instance);
    self->is_on = value;
    return 0;
  case OP_SAMPLE_RATE:
    if (number == self->sample_rate) return 1;
    self->sample_rate = number;
    if (self->is_on) switch_on(self);
    return 1;
  case OP_BLOCK_SIZE:
    if (value > 0) self->block_frames = fmin(value, INT32_MAX);
    return 1;
  case OP_SET_PROGRAM:
    // Hosts name the present program again after they load a state, which must not undo that state.
    if (is_below(value, manifest.preset_count) && atomic_exchange(&self->program, value) != value) {
      load_preset(self->instance, value);
    }
    return 0;
  case OP_GET_CHUNK:
    if (!pointer) return 0;
    free(self->chunk);
    *(char **)pointer = self->chunk = instance_save(self->instance);
    return self->chunk ? strlen(self->chunk) : 0;
  case OP_EVENTS:
    if (pointer) queue_events(self, pointer);
    return 1;
  case OP_STOP:
    stop_processing(self->instance);
    return 0;
  case OP_UNIT:
  case OP_DISPLAY:
  case OP_PARAMETER_NAME:
  case OP_CAN_AUTOMATE:
  case OP_FROM_TEXT: return dispatch_parameter(self, opcode, index, pointer);
  case OP_SET_CHUNK: return pointer && value > 0 && instance_load(self->instance, pointer, value);
  case OP_GET_PROGRAM: return self->program;
  case OP_PROGRAM_NAME: return dispatch(effect, OP_PROGRAM_NAME_AT, self->program, 0, pointer, 0);
  case OP_PROGRAM_NAME_AT:
    return is_below(index, manifest.preset_count) && give_text(pointer, SHORT_TEXT_BYTES, manifest.presets[index].name);
  case OP_INPUT_PIN: return describe_pin(manifest.inputs, manifest.input_count, index, pointer);
  case OP_OUTPUT_PIN: return describe_pin(manifest.outputs, manifest.output_count, index, pointer);
  case OP_CATEGORY: return is_instrument() ? CATEGORY_SYNTH : CATEGORY_EFFECT;
  case OP_NAME: return give_text(pointer, NAME_BYTES, manifest.name);
  case OP_PRODUCT: return give_text(pointer, LONG_TEXT_BYTES, manifest.name);
  case OP_VENDOR: return give_text(pointer, LONG_TEXT_BYTES, manifest.vendor);
  case OP_VENDOR_VERSION: return effect->version;
  case OP_CAN_DO: return pointer ? can_do(pointer) : 0;
  // 1 is no tail, since 0 is no answer.
  case OP_TAIL: return fmax(1, fmin(self->instance->tail_frames, INT32_MAX));
  case OP_VERSION: return VST_VERSION;
  case OP_PRECISION: return 1;
  default: return 0;
  }
}

// 1.2.3 is 1230, by custom.
static int32_t version_number(void) {
  unsigned major = 0, minor = 0, patch = 0;
  sscanf(manifest.version, "%4u.%4u.%4u", &major, &minor, &patch);
  return 1000 * major + 100 * minor + 10 * patch;
}

EXPORTED Effect *VSTPluginMain(Dispatch *host) {
  Vst *self = host ? calloc(1, sizeof *self) : NULL;
  if (!self || !(self->instance = instance_create())) {
    free(self);
    return NULL;
  }
  self->host = host;
  // Until the host says otherwise.
  self->sample_rate = 44100;
  self->block_frames = 1024;
  self->effect = (Effect){
      .magic = VST_MAGIC,
      .dispatch = dispatch,
      .process_adding = process_floats,
      .set_parameter = set_parameter,
      .get_parameter = get_parameter,
      .programs = manifest.preset_count,
      .parameters = manifest.parameter_count,
      .inputs = manifest.input_count,
      .outputs = manifest.output_count,
      .flags = HAS_FLOATS | HAS_DOUBLES | HAS_CHUNKS | (is_instrument() ? IS_SYNTH : 0),
      .latency_frames = manifest.latency_frames,
      .object = self,
      .unique_id = manifest.unique_id,
      .version = version_number(),
      .process_floats = process_floats,
      .process_doubles = process_doubles,
  };
  return &self->effect;
}
