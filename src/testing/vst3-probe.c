// A VST3 plugin that shows what its host does. "Split" has a controller of its own class, and "Whole" is one object.
//
// Output 1 is the input times Gain, plus the side chain. Output 2 starts with the tempo, the beat and the sample's bits.
// It echoes MIDI, and key 127 makes it turn Gain to 3. Its tail is the number of objects alive. It aborts on a call out
// of order, and with CRASHES in its 100th block.
#include "../../shim/abi/vst3.h"
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef _WIN32
#include <windows.h>
#define EXPORT __declspec(dllexport)
#define NO_INTERFACE E_NOINTERFACE
#else
#include <dlfcn.h>
#define EXPORT
#define NO_INTERFACE -1
#endif

#define CALL(type, object, method, ...) (*(type **)(object))->method(object, ##__VA_ARGS__)
#define SELF(face) Probe *probe = (Probe *)((char *)self - offsetof(Probe, face))
#define IS(given, ...) is_id(given, (uint32_t[])__VA_ARGS__)
#define NEED(truth) ((truth) ? (void)0 : (fprintf(stderr, "Not so: %s\n", #truth), _Exit(9)))

enum { SPLIT, CONTROLLER, WHOLE };
enum { GAIN, MODE, DELAY, METER, SECRET, PROGRAM, WHEEL, PRESSURE, BEND, COUNT, FIRST_ID = 1000 };
static const struct { const char *name, *unit; double max, initial; int steps, flags; } PARAMETERS[] = {
  {"Gain", "x", 4, 0.25, 0, VST3_AUTOMATABLE}, {"Mode", "", 2, 0, 4, VST3_AUTOMATABLE}, {"Delay", "", 64, 0, 64, 0},
  {"Meter", "", 1, 0, 0, VST3_READ_ONLY}, {"Secret", "", 1, 0, 0, VST3_IS_HIDDEN}, {"Program", "", 1, 0, 1, VST3_IS_PROGRAM},
  {"Wheel", "", 1}, {"Pressure", "", 1}, {"Bend", "", 1},
};
static const int CONTROLLERS[COUNT] = {[GAIN] = 7, [WHEEL] = 1, [PRESSURE] = VST3_PRESSURE, [BEND] = VST3_PITCH_BEND};

typedef struct {
  const void *component, *processor, *controller, *connection, *mapping;
  void *host, *peer, *handler;
  int kind, references, is_active, is_processing, width, latency, blocks, edits;
  double used[COUNT], shown[COUNT];
  char greeting[64];
} Probe;
static int is_started, alive;

static void put_id(uint8_t *id, const uint32_t *words) {
  for (int at = 0; at < 16; at++) id[at] = words[at / 4] >> (24 - 8 * (at % 4));
#ifdef _WIN32
  GUID *guid = (GUID *)id;
  guid->Data1 = words[0], guid->Data2 = words[1] >> 16, guid->Data3 = words[1];
#endif
}
static void put_class(uint8_t *id, int kind) { put_id(id, (uint32_t[]){0x01020304, 0x05060708, 0x0A0B0C0D, kind}); }
static int is_id(const uint8_t *given, const uint32_t *words) {
  uint8_t id[16];
  put_id(id, words);
  return !memcmp(given, id, 16);
}
static void widen(uint16_t *wide, const char *text) { while ((*wide++ = *text++)); }
static void narrow(char *text, const uint16_t *wide) { while ((*text++ = *wide++)); }
static int32_t ok() { return VST3_OK; }

static int32_t query(Probe *probe, const uint8_t *id, void **object) {
  *object = NULL;
  if (probe->kind != CONTROLLER && IS(id, VST3_COMPONENT_ID)) *object = &probe->component;
  if (probe->kind != CONTROLLER && IS(id, VST3_PROCESSOR_ID)) *object = &probe->processor;
  if (probe->kind != SPLIT && IS(id, VST3_CONTROLLER_ID)) *object = &probe->controller;
  if (probe->kind != SPLIT && IS(id, VST3_MIDI_MAPPING_ID)) *object = &probe->mapping;
  if (probe->kind != WHOLE && IS(id, VST3_CONNECTION_ID)) *object = &probe->connection;
  return *object ? (probe->references++, VST3_OK) : NO_INTERFACE;
}
static uint32_t release(Probe *probe) {
  if (--probe->references) return probe->references;
  NEED(!probe->host && !probe->peer && !probe->is_active);
  alive--, free(probe);
  return 0;
}
static int32_t initialize(Probe *probe, void *host) {
  void *none;
  NEED(!probe->host && CALL(Vst3Unknown, host, query, (uint8_t[16]){1}, &none) == NO_INTERFACE);
  uint8_t id[16];
  put_id(id, (uint32_t[])VST3_APPLICATION_ID);
  return CALL(Vst3Unknown, host, query, id, &probe->host);
}
static int32_t terminate(Probe *probe) { return CALL(Vst3Unknown, probe->host, release), probe->host = NULL, VST3_OK; }

#define FACE(face) \
  static int32_t face##_query(void *self, const uint8_t *id, void **object) { SELF(face); return query(probe, id, object); } \
  static uint32_t face##_retain(void *self) { SELF(face); return ++probe->references; } \
  static uint32_t face##_release(void *self) { SELF(face); return release(probe); } \
  static int32_t face##_initialize(void *self, void *host) { SELF(face); return initialize(probe, host); } \
  static int32_t face##_terminate(void *self) { SELF(face); return terminate(probe); }
#define UNKNOWN(face) {face##_query, face##_retain, face##_release}
#define BASE(face) {UNKNOWN(face), face##_initialize, face##_terminate}
FACE(component) FACE(processor) FACE(controller) FACE(connection) FACE(mapping)

static int32_t read_all(void *stream, void *bytes, int32_t size) {
  int32_t moved = 0;
  return CALL(Vst3Stream, stream, read, bytes, size, &moved) || moved != size;
}

// The component.

static int32_t controller_id(void *self, uint8_t *id) { return put_class(id, CONTROLLER), VST3_OK; }
static int32_t count_buses(void *self, int32_t media, int32_t way) { return media == VST3_AUDIO && way == VST3_INPUT ? 2 : 1; }
static int32_t bus_info(void *self, int32_t media, int32_t way, int32_t index, Vst3Bus *bus) {
  *bus = (Vst3Bus){media, way, way == VST3_INPUT ? 1 : 2, .type = index};
  return widen(bus->name, index ? "Key" : "Main"), VST3_OK;
}
static int32_t set_active(void *self, uint8_t is_on) {
  SELF(component);
  NEED(probe->is_active != is_on && !probe->is_processing);
  probe->is_active = is_on, probe->latency = 64 * probe->used[DELAY];
  return VST3_OK;
}
static int32_t load(void *self, void *stream) { SELF(component); return read_all(stream, probe->used, sizeof probe->used); }
// It goes back to fill in its start, as plugins do that write a length first.
static int32_t save(void *self, void *stream) {
  SELF(component);
  double rest[COUNT];
  memcpy(rest, probe->used, sizeof rest), rest[0] = 0;
  return CALL(Vst3Stream, stream, write, rest, sizeof rest, NULL) ||
         CALL(Vst3Stream, stream, seek, -(int64_t)sizeof rest, VST3_FROM_END, NULL) ||
         CALL(Vst3Stream, stream, write, probe->used, sizeof(double), NULL);
}
static const Vst3Component COMPONENT = {
  BASE(component), controller_id, (void *)ok, count_buses, bus_info, NULL, (void *)ok, set_active, load, save};

// The processor.

static int32_t arrangement(void *self, int32_t way, int32_t index, uint64_t *speakers) {
  return *speakers = way == VST3_INPUT ? VST3_MONO : VST3_STEREO, VST3_OK;
}
static uint32_t latency(void *self) { SELF(processor); return probe->latency; }
static uint32_t tail(void *self) { return alive; }
static int32_t set_up(void *self, Vst3Setup *setup) {
  SELF(processor);
  NEED(!probe->is_active);
  return probe->width = setup->width, VST3_OK;
}
static int32_t set_processing(void *self, uint8_t is_on) {
  SELF(processor);
  NEED(probe->is_active);
  return probe->is_processing = is_on, VST3_OK;
}
static void take_changes(Probe *probe, Vst3Process *block) {
  for (int index = 0; index < CALL(Vst3Changes, block->changes_in, count); index++) {
    void *queue = CALL(Vst3Changes, block->changes_in, get, index);
    int which = CALL(Vst3Queue, queue, id) - FIRST_ID;
    for (int point = 0; point < CALL(Vst3Queue, queue, count); point++) {
      Vst3Event event = {.type = VST3_CONTROL_OUT};
      CALL(Vst3Queue, queue, get, point, &event.frame, &probe->used[which]);
      int value = probe->used[which] * (which == BEND ? 16383 : 127) + 0.5;
      event.body.control_out = (Vst3ControlOut){CONTROLLERS[which], 2, value & 127, value >> 7};
      if (which >= WHEEL) CALL(Vst3Events, block->events_out, add, &event);
    }
  }
}
static int32_t process(void *self, Vst3Process *block) {
  SELF(processor);
  NEED(probe->is_processing && block->width == probe->width);
#ifdef CRASHES
  if (++probe->blocks == 100) *(volatile int *)0 = 1;
#endif
  take_changes(probe, block);
  for (int index = 0; index < CALL(Vst3Events, block->events_in, count); index++) {
    Vst3Event event;
    CALL(Vst3Events, block->events_in, get, index, &event);
    CALL(Vst3Events, block->events_out, add, &event);
    if (event.type != VST3_NOTE_ON || event.body.note_on.key != 127) continue;
    void *queue = CALL(Vst3Changes, block->changes_out, add, &(uint32_t){FIRST_ID + GAIN}, &(int32_t){0});
    CALL(Vst3Queue, queue, add, event.frame, probe->used[GAIN] = 0.75, &(int32_t){0});
  }
  double facts[] = {block->context->bpm, block->context->beats, block->width == VST3_64_BITS ? 64 : 32};
#define MIX(type) \
  for (int at = 0; at < block->frames; at++) { \
    type *in = block->inputs[0].data[0], *side = block->inputs[1].data[0], **out = (type **)block->outputs->data; \
    out[0][at] = in[at] * 4 * probe->used[GAIN] + side[at], out[1][at] = at < 3 ? facts[at] : 0; \
  }
  if (block->width == VST3_64_BITS) MIX(double) else MIX(float)
  return VST3_OK;
}
static const Vst3Processor PROCESSOR = {
  UNKNOWN(processor), (void *)ok, arrangement, (void *)ok, latency, set_up, set_processing, process, tail};

// The controller. Its own state is how often Mode has been set. Mode's text shows that, and the component's greeting.

static int32_t load_component(void *self, void *stream) { SELF(controller); return read_all(stream, probe->shown, sizeof probe->shown); }
static int32_t load_edits(void *self, void *stream) { SELF(controller); return read_all(stream, &probe->edits, 4); }
static int32_t save_edits(void *self, void *stream) { SELF(controller); return CALL(Vst3Stream, stream, write, &probe->edits, 4, NULL); }
static int32_t count(void *self) { return COUNT; }
static int32_t info(void *self, int32_t index, Vst3Parameter *out) {
  *out = (Vst3Parameter){FIRST_ID + index, .steps = PARAMETERS[index].steps, PARAMETERS[index].initial, 0, PARAMETERS[index].flags};
  return widen(out->name, PARAMETERS[index].name), widen(out->unit, PARAMETERS[index].unit), VST3_OK;
}
static double to_plain(void *self, uint32_t id, double share) { return share * PARAMETERS[id - FIRST_ID].max; }
static double to_share(void *self, uint32_t id, double plain) { return plain / PARAMETERS[id - FIRST_ID].max; }
static int32_t to_text(void *self, uint32_t id, double share, uint16_t *wide) {
  SELF(controller);
  char text[VST3_TEXT_UNITS];
  sprintf(text, "%.2f", to_plain(self, id, share));
  if (id == FIRST_ID + MODE) sprintf(text, "%d edits%s", probe->edits, probe->greeting);
  if (id == FIRST_ID + PROGRAM) strcpy(text, share ? "Loud" : "Plain");
  return widen(wide, text), VST3_OK;
}
static int32_t from_text(void *self, uint32_t id, uint16_t *wide, double *share) {
  char text[VST3_TEXT_UNITS], *end;
  narrow(text, wide);
  *share = to_share(self, id, strtod(text, &end));
  return *end ? VST3_FALSE : VST3_OK;
}
static double get(void *self, uint32_t id) { SELF(controller); return probe->shown[id - FIRST_ID]; }
// A program sets Gain. So does the highest Mode, as a linked control would.
static int32_t set(void *self, uint32_t id, double share) {
  SELF(controller);
  probe->shown[id - FIRST_ID] = share, probe->edits += id == FIRST_ID + MODE;
  if (id == FIRST_ID + PROGRAM) probe->shown[GAIN] = share ? 1 : 0.25;
  if (id == FIRST_ID + MODE && share == 1) CALL(Vst3Handler, probe->handler, edit, FIRST_ID + GAIN, probe->shown[GAIN] = 0.125);
  return VST3_OK;
}
static int32_t set_handler(void *self, void *handler) { SELF(controller); return probe->handler = handler, VST3_OK; }
static const Vst3Controller CONTROLS = {
  BASE(controller), load_component, load_edits, save_edits, count, info, to_text, from_text, to_plain, to_share, get, set, set_handler};

static int32_t parameter_of(void *self, int32_t bus, int16_t channel, int16_t controller, uint32_t *id) {
  for (int which = 0; which < COUNT; which++)
    if (channel == 2 && controller && CONTROLLERS[which] == controller) return *id = FIRST_ID + which, VST3_OK;
  return VST3_FALSE;
}
static const Vst3MidiMapping MAPPING = {UNKNOWN(mapping), parameter_of};

// Between the two.

static int32_t join(void *self, void *peer) {
  SELF(connection);
  probe->peer = peer;
  if (probe->kind != SPLIT) return VST3_OK;
  void *message;
  uint8_t id[16];
  put_id(id, (uint32_t[])VST3_MESSAGE_ID);
  NEED(!CALL(Vst3Application, probe->host, create, id, id, &message));
  CALL(Vst3Message, message, set_id, "hello");
  void *list = CALL(Vst3Message, message, attributes);
  CALL(Vst3Attributes, list, set_integer, "integer", -(1LL << 60) - 1), CALL(Vst3Attributes, list, set_real, "real", 0.5);
  CALL(Vst3Attributes, list, set_text, "text", u"wider"), CALL(Vst3Attributes, list, set_bytes, "bytes", "raw", 3);
  CALL(Vst3Connection, peer, notify, message);
  NEED(!CALL(Vst3Unknown, message, release));
  return VST3_OK;
}
static int32_t part(void *self, void *peer) { SELF(connection); return probe->peer = NULL, VST3_OK; }
static int32_t notify(void *self, void *message) {
  SELF(connection);
  void *list = CALL(Vst3Message, message, attributes);
  int64_t integer;
  double real;
  uint16_t wide[5];
  char text[5];
  const void *bytes;
  uint32_t size;
  NEED(CALL(Vst3Attributes, list, get_real, "missing", &real));
  CALL(Vst3Attributes, list, get_integer, "integer", &integer), CALL(Vst3Attributes, list, get_real, "real", &real);
  CALL(Vst3Attributes, list, get_text, "text", wide, sizeof wide), CALL(Vst3Attributes, list, get_bytes, "bytes", &bytes, &size);
  narrow(text, wide);
  const char *id = CALL(Vst3Message, message, get_id);
  sprintf(probe->greeting, ", %s %d %.1f %s %.*s", id, (int)(integer + (1LL << 60)), real, text, size, (char *)bytes);
  return VST3_OK;
}
static const Vst3Connection CONNECTION = {UNKNOWN(connection), join, part, notify};

// The factory, in its first version.

static int32_t factory_query(void *self, const uint8_t *id, void **object) { return NO_INTERFACE; }
static int32_t factory_info(void *self, Vst3FactoryInfo *out) { return strcpy(out->vendor, "Probes"), VST3_OK; }
static int32_t count_classes(void *self) { return 3; }
static int32_t class_info(void *self, int32_t kind, Vst3ClassInfo *out) {
  put_class(out->id, kind);
  strcpy(out->category, kind == CONTROLLER ? "Component Controller Class" : VST3_PLUGIN_CATEGORY);
  return strcpy(out->name, kind == WHOLE ? "Whole" : "Split"), VST3_OK;
}
static int32_t create(void *self, const uint8_t *class_id, const uint8_t *id, void **object) {
  Probe *probe = malloc(sizeof *probe);
  *probe = (Probe){&COMPONENT, &PROCESSOR, &CONTROLS, &CONNECTION, &MAPPING, .kind = class_id[15], .used = {0.25}};
  // A controller of its own must be told the component's state.
  if (probe->kind == WHOLE) probe->shown[GAIN] = 0.25;
  return alive++, query(probe, id, object);
}
static const Vst3Factory FACTORY = {{factory_query, (void *)ok, (void *)ok}, factory_info, count_classes, class_info, create};
static const Vst3Factory *factory = &FACTORY;

EXPORT void *GetPluginFactory(void) { return is_started == 1 ? &factory : NULL; }
#ifdef _WIN32
EXPORT _Bool InitDll(void) { return ++is_started; }
#else
_Bool ModuleEntry(void *handle) { return handle && dlsym(handle, "ModuleEntry") && ++is_started; }
#endif
