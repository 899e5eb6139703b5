// A VST3 host that sends what glissa's own does not: lines of automation, calls without frames, and wrong requests. It
// loads the library named by its first argument, and carries out the rest as commands. Each result is a line of JSON.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../../shim/abi/vst3.h"

static _Thread_local long allocations;
#ifdef _WIN32
#include <windows.h>
#define ENTRY "InitDll"
#define find(path, name) (void *)GetProcAddress(LoadLibraryA(path), name)
#else
#include <dlfcn.h>
#define ENTRY "ModuleEntry"
#define find(path, name) dlsym(dlopen(path, RTLD_NOW), name)
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t);
void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
#endif

#define CALL(object, function, ...) (*object)->function(object, ##__VA_ARGS__)
#define ID(words) id_of((uint32_t[])words)
enum { FRAMES = 64, MOST = 16 };

typedef struct { const Vst3Queue *table; uint32_t id; int32_t count, frames[MOST]; double shares[MOST]; } Queue;
typedef struct { const Vst3Changes *table; int32_t count; Queue queues[MOST]; } Changes;
typedef struct { const Vst3Events *table; int32_t count; Vst3Event events[MOST]; } Events;

static const Vst3Component **component;
static const Vst3Processor **processor;
static const Vst3Controller **controller;
static const Vst3MidiMapping **mapping;
static char kept[2][4096], *stream_at, *stream_end, *kept_ends[2];

// As Steinberg's header has it: on Windows, the fields of a GUID.
static uint8_t *id_of(const uint32_t *words) {
  static uint32_t id[4];
  for (int i = 0; i < 4; i++) id[i] = __builtin_bswap32(words[i]);
#ifdef _WIN32
  id[0] = words[0], id[1] = words[1] << 16 | words[1] >> 16;
#endif
  return (uint8_t *)id;
}

static uint32_t id_of_queue(void *self) { return ((Queue *)self)->id; }
static int32_t count_points(void *self) { return ((Queue *)self)->count; }
static int32_t count_queues(void *self) { return ((Changes *)self)->count; }
static int32_t count_events(void *self) { return ((Events *)self)->count; }
static void *get_queue(void *self, int32_t index) { return &((Changes *)self)->queues[index]; }
static int32_t get_event(void *self, int32_t at, Vst3Event *event) { return *event = ((Events *)self)->events[at], 0; }
static int32_t add_event(void *self, Vst3Event *event) {
  return ((Events *)self)->events[((Events *)self)->count++] = *event, 0;
}

static int32_t get_point(void *self, int32_t index, int32_t *frame, double *share) {
  return *frame = ((Queue *)self)->frames[index], *share = ((Queue *)self)->shares[index], 0;
}

static int32_t add_point(void *self, int32_t frame, double share, int32_t *index) {
  Queue *queue = self;
  return queue->frames[queue->count] = frame, queue->shares[queue->count++] = share, 0;
}

static void *add_queue(void *self, const uint32_t *id, int32_t *index) {
  static const Vst3Queue QUEUE = {{0}, id_of_queue, count_points, get_point, add_point};
  Changes *changes = self;
  for (int i = 0; i < changes->count; i++) {
    if (changes->queues[i].id == *id) return &changes->queues[i];
  }
  changes->queues[changes->count] = (Queue){&QUEUE, *id};
  return &changes->queues[changes->count++];
}

static int32_t read_stream(void *self, void *bytes, int32_t size, int32_t *moved) {
  *moved = size < stream_end - stream_at ? size : stream_end - stream_at;
  return memcpy(bytes, stream_at, *moved), stream_at += *moved, 0;
}

// A few bytes at a time, as a host may.
static int32_t write_stream(void *self, void *bytes, int32_t size, int32_t *moved) {
  *moved = size < 50 ? size : 50;
  return memcpy(stream_at, bytes, *moved), stream_at += *moved, 0;
}

static uint32_t keep(void *self) { return 1; }
static int32_t restart(void *self, int32_t flags) { return printf("{\"restart\":%d}\n", flags), 0; }

static const Vst3Changes CHANGES = {{0}, count_queues, get_queue, add_queue};
static const Vst3Events EVENTS = {{0}, count_events, get_event, add_event};
static const Vst3Stream *stream = &(Vst3Stream){{0}, read_stream, write_stream};
static const Vst3Handler *handler = &(Vst3Handler){{NULL, keep, keep}, .restart = restart};
static Changes changes_in = {&CHANGES}, changes_out = {&CHANGES};
static Events events_in = {&EVENTS}, events_out = {&EVENTS};

static Vst3Parameter parameter(int32_t index) {
  Vst3Parameter info;
  if (CALL(controller, info, index, &info) != VST3_OK) abort();
  return info;
}

static void print_text(const uint16_t *text) {
  for (printf("\""); *text; text++) printf("\\u%04x", *text);
  printf("\"");
}

// The main input holds 1, and the side chain 100. The output starts dirty.
static void process(int frames, uint64_t silence_mask) {
  double samples[3][FRAMES];
  for (int i = 0; i < FRAMES; i++) samples[0][i] = 1, samples[1][i] = 100, samples[2][i] = 9;
  Vst3Buffer in[] = {{1, silence_mask, (void *[]){samples[0]}}, {1, 0, (void *[]){samples[1]}}};
  Vst3Buffer out = {1, 9, (void *[]){samples[2]}};
  Vst3Process given = {VST3_OFFLINE, VST3_64_BITS, frames, .changes_in = &changes_in, &changes_out, &events_in};
  if (frames > 0) given.input_count = 2, given.output_count = 1, given.inputs = in, given.outputs = &out;
  given.events_out = &events_out;
  changes_out.count = events_out.count = 0;
  long before = allocations;
  if (CALL(processor, process, &given) != VST3_OK || allocations != before) abort();
  changes_in.count = events_in.count = 0;
  if (frames == 0) return;
  printf("{\"silence\":%d,\"samples\":[", (int)out.silence_mask);
  for (int i = 0; i < frames; i++) printf("%s%.9g", i ? "," : "", samples[2][i]);
  printf("],\"moves\":[");
  for (Queue *queue = changes_out.queues; queue < changes_out.queues + changes_out.count; queue++) {
    printf("%s[%u,%.9g]", queue > changes_out.queues ? "," : "", queue->id, queue->shares[queue->count - 1]);
  }
  printf("],\"events\":[");
  for (Vst3Event *event = events_out.events; event < events_out.events + events_out.count; event++) {
    Vst3EventBody body = event->body;
    Vst3ControlOut control = body.control_out;
    printf("%s[%d,", event > events_out.events ? "," : "", event->frame);
    if (event->type == VST3_NOTE_ON) printf("\"on\",%d,%.0f]", body.note_on.key, 127 * body.note_on.velocity);
    else if (event->type == VST3_DATA) printf("\"sysex\",%d,%d]", body.data.data[0], body.data.size);
    else printf("%d,%d,%d,%d]", control.channel, control.controller, control.value, control.high_value);
  }
  puts("]}");
}

static void obey(const char *command) {
  int number, other, frame;
  uint32_t id;
  double share;
  uint16_t text[VST3_TEXT_UNITS];
  if (sscanf(command, "activate %d", &number) == 1) {
    CALL(component, set_active, 0);
    CALL(processor, set_up, &(Vst3Setup){VST3_OFFLINE, VST3_64_BITS, FRAMES, number});
    CALL(component, set_active, 1);
    CALL(processor, set_processing, 1);
  } else if (sscanf(command, "block %d %d", &number, &other) == 2) process(number, other);
  else if (!strcmp(command, "latency")) printf("%u\n", CALL(processor, latency));
  else if (!strcmp(command, "count")) printf("%d\n", CALL(controller, count));
  else if (sscanf(command, "get %d", &number) == 1) printf("%.9g\n", CALL(controller, get, parameter(number).id));
  else if (sscanf(command, "show %d as %lf", &number, &share) == 2) CALL(controller, set, parameter(number).id, share);
  else if (sscanf(command, "point %d to %lf at %d", &number, &share, &frame) == 3) {
    id = parameter(number).id;
    add_point(add_queue(&changes_in, &id, NULL), frame, share, NULL);
  } else if (sscanf(command, "control %d of %d to %lf at %d", &number, &other, &share, &frame) == 4) {
    if (CALL(mapping, parameter_of, 0, other, number, &id) != VST3_OK) abort();
    add_point(add_queue(&changes_in, &id, NULL), frame, share, NULL);
  } else if (sscanf(command, "note %d at %d", &number, &frame) == 2) {
    add_event(&events_in, &(Vst3Event){0, frame, .type = VST3_NOTE_ON, .body.note_on = {0, number, 0, 0.001}});
  } else if (sscanf(command, "sysex at %d", &frame) == 1) {
    add_event(&events_in, &(Vst3Event){0, frame, .type = VST3_DATA, .body.data = {2, 0, (const uint8_t *)"\1\2"}});
  } else if (sscanf(command, "describe %d", &number) == 1) {
    Vst3Parameter info = parameter(number);
    printf("{\"id\":%u,\"steps\":%d,\"flags\":%d,\"name\":", info.id, info.steps, info.flags), print_text(info.name);
    printf(",\"unit\":"), print_text(info.unit), puts("}");
  } else if (sscanf(command, "text %d at %lf", &number, &share) == 2) {
    CALL(controller, to_text, parameter(number).id, share, text);
    share = -1;
    CALL(controller, from_text, parameter(number).id, text, &share);
    printf("["), print_text(text), printf(",%.9g]\n", share);
  } else if (sscanf(command, "arrange %d %d", &number, &other) == 2) {
    uint64_t inputs[] = {number, VST3_MONO}, output = other;
    int32_t result = CALL(processor, arrange, inputs, 2, &output, 1);
    CALL(processor, arrangement, VST3_INPUT, 0, inputs);
    printf("[%d,%d]\n", result, (int)inputs[0]);
  } else if (!strcmp(command, "save")) {
    stream_at = kept[0], CALL(component, save, &stream), kept_ends[0] = stream_at;
    stream_at = kept[1], CALL(controller, save, &stream), kept_ends[1] = stream_at;
    printf("%.*s\n", (int)(kept_ends[0] - kept[0]), kept[0]);
  } else if (!strcmp(command, "saved-controller")) {
    putchar('"');
    for (char *at = kept[1]; at < kept_ends[1]; at++) printf("%02x", (unsigned char)*at);
    puts("\"");
  } else if (!strcmp(command, "load")) {
    // As within a preset file, where more follows.
    stream_at = kept[0], stream_end = strcpy(kept_ends[0], "List") + 4, printf("%d\n", CALL(component, load, &stream));
    stream_at = kept[1], stream_end = kept_ends[1], CALL(controller, load, &stream);
  } else abort();
}

// First it prints the class id's bytes, the result for an interface that is not there, and last the references left.
int main(int count, char **words) {
  if (!((_Bool(*)(void *))find(words[1], ENTRY))(NULL)) return 1;
  const Vst3Factory **factory = ((void *(*)(void))find(words[1], "GetPluginFactory"))();
  Vst3ClassInfo3 info;
  void *none;
  if (CALL(factory, unknown.query, ID(VST3_FACTORY_3_ID), (void **)&factory) != VST3_OK) return 1;
  CALL(factory, class_info_3, 0, &info);
  if (CALL(factory, create, info.id, ID(VST3_COMPONENT_ID), (void **)&component) != VST3_OK) return 1;
  CALL(component, base.initialize, NULL);
  CALL(component, base.unknown.query, ID(VST3_PROCESSOR_ID), (void **)&processor);
  CALL(processor, unknown.query, ID(VST3_CONTROLLER_ID), (void **)&controller);
  CALL(controller, base.unknown.query, ID(VST3_MIDI_MAPPING_ID), (void **)&mapping);
  CALL(controller, set_handler, &handler);
  for (int i = 0; i < 16; i++) printf("%s%02X", i ? "" : "[\"", info.id[i]);
  printf("\",%d]\n", CALL(component, base.unknown.query, ID(VST3_STREAM_ID), &none));
  for (int i = 2; i < count; i++) obey(words[i]);
  CALL(component, base.terminate);
  if (mapping) CALL(mapping, unknown.release);
  CALL(processor, unknown.release), CALL(component, base.unknown.release);
  printf("%u\n", CALL(controller, base.unknown.release));
  return 0;
}
