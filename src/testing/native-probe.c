// A plugin that shows what its host does, with the features that no packaged plugin has. Build it with -DCLAP or -DVST2.
// It multiplies by its gain, sends its MIDI back a semitone higher, and writes the transport to its second output.
// Controller 7 moves the gain. Its state is the gain and one byte that no parameter shows, the last key played.
// As VST2, it is silent unless it runs, and was told the width of its samples while it was suspended.
// With -DCRASHES or -DHANGS, it does so when some output has been written.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TAIL_FRAMES = 1000, LATENCY_FRAMES = 7 };
typedef struct { double gain; uint8_t key; } __attribute__((packed)) State;

static void misbehave(void) {
  static int blocks;
  if (++blocks != 400) return;
#ifdef CRASHES
  *(volatile int *)0 = 1;
#endif
#ifdef HANGS
  for (;;);
#endif
}

#define RENDER(in, out, frames, gain, ...)                                                                             \
  do {                                                                                                                 \
    const double told[] = {__VA_ARGS__};                                                                               \
    for (unsigned i = 0; i < (unsigned)(frames); i++) {                                                                \
      (out)[0][i] = (in)[0][i] * (gain);                                                                               \
      (out)[1][i] = i < sizeof told / sizeof *told ? told[i] : 0;                                                      \
    }                                                                                                                  \
  } while (0)

#ifdef VST2
typedef struct Effect Effect;
typedef intptr_t (*Dispatch)(Effect *, int32_t, int32_t, intptr_t, void *, float);
struct Effect {
  int32_t magic; Dispatch dispatch; void *add, *set, *get;
  int32_t programs, parameters, inputs, outputs, flags; intptr_t reserved[2];
  int32_t latency, unused[3]; void *object, *user; int32_t id, version; void *process, *process64; char future[56];
  Dispatch host; State state; bool isActive, isStarted, isWide;
};
typedef struct { int32_t type, size, offset, flags, length, start; uint8_t data[4], more[4]; } Midi;
typedef struct { int32_t count; intptr_t reserved; Midi *events[]; } Events;
typedef struct {
  double frames, rate, nanoseconds, beats, bpm, bar, loop[2]; int32_t beatsPerBar, beatUnit, unused[3], flags;
} Time;

static void receive(Effect *e, Events *list) {
  for (int i = 0; i < list->count; i++) {
    uint8_t *data = list->events[i]->data;
    if (list->events[i]->type != 1) continue;
    if (data[0] == 0xb0) e->host(e, 0, 0, 0, NULL, e->state.gain = data[2] / 128.0);
    if ((data[0] & 0xe0) == 0x80) e->state.key = data[1]++;
  }
  e->host(e, 8, 0, 0, list, 0);
}
static intptr_t dispatch(Effect *e, int32_t opcode, int32_t index, intptr_t value, void *pointer, float real) {
  switch (opcode) {
  case 1: free(e); return 0;
  case 2: e->state.gain = value ? 0.125 : 1; return 0;
  case 7: sprintf(pointer, "x%g", e->state.gain); return 1;
  case 8: strcpy(pointer, "Gain"); return 1;
  case 12: e->isActive = value; return 0;
  case 23: *(void **)pointer = &e->state; return sizeof(State);
  case 24: if (value == sizeof(State)) memcpy(&e->state, pointer, value); return 1;
  case 25: receive(e, pointer); return 1;
  case 27: return sscanf(pointer, "x%lf", (double *)&e->state) == 1;
  case 29: strcpy(pointer, index ? "Quiet" : "Full"); return 1;
  case 45: strcpy(pointer, "Probe"); return 1;
  case 50: if (pointer) ++*(char *)pointer; return index + value + (intptr_t)(100 * real);
  case 52: return TAIL_FRAMES;
  case 71: case 72: e->isStarted = opcode == 71; return 0;
  case 77: if (!e->isActive && !e->isStarted) e->isWide = value; return 1;
  default: return 0;
  }
}
static void set(Effect *e, int32_t index, float value) { e->host(e, 0, index, 0, NULL, e->state.gain = value); }
static float get(Effect *e, int32_t index) { return e->state.gain; }
#define PROCESS(name, Sample)                                                                                          \
  static void name(Effect *e, Sample **in, Sample **out, int32_t frames) {                                             \
    misbehave();                                                                                                       \
    if (!e->isActive || !e->isStarted || e->isWide != (sizeof(Sample) == 8)) return;                                   \
    Time *t = (Time *)e->host(e, 7, 0, 0, NULL, 0);                                                                    \
    RENDER(in, out, frames, e->state.gain, t->bpm, t->beats, t->bar, t->beatsPerBar, t->beatUnit, !!(t->flags & 2));   \
  }
PROCESS(process, float)
PROCESS(process64, double)

Effect *VSTPluginMain(Dispatch host) {
  Effect *e = malloc(sizeof *e);
  *e = (Effect){0x56737450, dispatch, NULL, set, get, 2, 1, 1, 2, 1 << 4 | 1 << 5 | 1 << 12,
                .latency = LATENCY_FRAMES, .process = process, .process64 = process64, .host = host, .state = {1}};
  return e;
}
#endif

#ifdef CLAP
typedef struct { uint32_t size, time; uint16_t space, type; uint32_t flags; } Header;
typedef struct { Header h; int32_t id; int16_t port, channel, key; double velocity; } Note;
typedef struct { Header h; uint32_t id; void *cookie; int32_t note; int16_t port, channel, key; double value; } Value;
typedef struct { Header h; uint16_t port; uint8_t data[3]; } Midi;
typedef struct {
  Header h; uint32_t flags; int64_t beats, seconds; double bpm, slope; int64_t loop[4], bar;
  int32_t barNumber; uint16_t beatsPerBar, beatUnit;
} Transport;
typedef struct { void *context; uint32_t (*size)(void *); Header *(*get)(void *, uint32_t); } In;
typedef struct { void *context; bool (*push)(void *, void *); } Out;
typedef struct { void *context; int64_t (*move)(void *, void *, uint64_t); } Stream;
typedef struct { float **narrow; double **wide; uint32_t channels, latency; uint64_t constant; } Audio;
typedef struct {
  int64_t steady; uint32_t frames; Transport *transport; Audio *in, *out; uint32_t ins, outs; In *events; Out *sent;
} Process;
typedef struct { uint32_t version[3]; void *data, *texts[4], *extension, *restart, *wake; void (*call)(void *); } Host;
typedef struct { uint32_t version[3]; const char *id, *name, *texts[6]; void *features; } Descriptor;
typedef struct { Descriptor *descriptor; void *data, *methods[10]; Host *host; State state; uint32_t tail; } Plugin;
typedef struct { uint32_t id; char name[256]; uint32_t flags, channels; char *type; uint32_t pair; } AudioPort;
typedef struct { uint32_t id, flags; void *cookie; char name[256], module[1024]; double min, max, initial; } Parameter;

enum { GAIN_ID = 4711 };
static Descriptor descriptors[] = {{{1}, "probe.midi", "Probe"}, {{1}, "probe.notes", "Note Probe"}};

static void flush(Plugin *p, In *in, Out *out) {
  for (uint32_t i = 0; i < in->size(in); i++) {
    Header *h = in->get(in, i);
    Value *value = (Value *)h;
    if (h->type == 5 && value->id == GAIN_ID && value->cookie == p && value->key == -1) p->state.gain = value->value;
    if (h->type == 11) out->push(out, h);
    if (h->type <= 1) {
      Note note = *(Note *)h;
      note.key++;
      out->push(out, &note);
    }
    if (h->type != 10) continue;
    Midi midi = *(Midi *)h;
    if (midi.data[0] == 0xb0)
      out->push(out, &(Value){{sizeof(Value), h->time, 0, 5}, GAIN_ID, .value = p->state.gain = midi.data[2] / 128.0});
    if ((midi.data[0] & 0xe0) == 0x80) p->state.key = midi.data[1]++;
    out->push(out, &midi);
  }
}
static int32_t process(Plugin *p, Process *b) {
  misbehave();
  Transport *t = b->transport;
  flush(p, b->events, b->sent);
#define TOLD t->bpm, t->beats / 0x1p31, t->bar / 0x1p31, t->beatsPerBar, t->beatUnit, !!(t->flags & 16)
  if (b->in->wide) RENDER(b->in->wide, b->out->wide, b->frames, p->state.gain, TOLD);
  else RENDER(b->in->narrow, b->out->narrow, b->frames, p->state.gain, TOLD);
  return 1;
}
static uint32_t one(void) { return 1; }
static uint32_t latency(void) { return LATENCY_FRAMES; }
static uint32_t tail(Plugin *p) { return p->tail; }
// It has a tail only once the host has answered its request for a callback.
static bool init(Plugin *p) { return p->host->call(p->host), true; }
static void onMainThread(Plugin *p) { p->tail = TAIL_FRAMES; }
static bool audioPort(Plugin *p, uint32_t i, bool isInput, AudioPort *port) {
  return *port = (AudioPort){0, "Main", 3, isInput ? 1 : 2}, true;
}
static bool notePort(Plugin *p, uint32_t i, bool isInput, uint32_t *port) {
  return port[1] = port[2] = p->descriptor == descriptors ? 2 : 1;
}
static bool info(Plugin *p, uint32_t i, Parameter *x) { return *x = (Parameter){GAIN_ID, 0, p, "Gain", "", 0, 4, 1}, true; }
static bool value(Plugin *p, uint32_t id, double *x) { return *x = p->state.gain, id == GAIN_ID; }
static bool toText(Plugin *p, uint32_t id, double x, char *text, uint32_t size) { return snprintf(text, size, "x%g", x); }
static bool fromText(Plugin *p, uint32_t id, char *text, double *x) { return sscanf(text, "x%lf", x) == 1; }
// A byte at a time, as a stream may be used.
static bool move(Plugin *p, Stream *stream) {
  State state = p->state;
  for (unsigned i = 0; i < sizeof state; i++)
    if (stream->move(stream, (char *)&state + i, 1) != 1) return false;
  return p->state = state, true;
}
static void *extension(Plugin *p, char *id) {
  static struct { char *id; void *methods[6]; } all[] = {
      {"clap.audio-ports", {one, audioPort}}, {"clap.note-ports", {one, notePort}},
      {"clap.params", {one, info, value, toText, fromText, flush}},
      {"clap.state", {move, move}}, {"clap.latency", {latency}}, {"clap.tail", {tail}}};
  for (unsigned i = 0; i < sizeof all / sizeof *all; i++)
    if (!strcmp(id, all[i].id)) return all[i].methods;
  return NULL;
}
static uint32_t count(void) { return 2; }
static Descriptor *describe(void *factory, uint32_t i) { return descriptors + i; }
static Plugin *create(void *factory, Host *host, char *id) {
  Plugin *p = malloc(sizeof *p);
  *p = (Plugin){descriptors + !!strcmp(id, descriptors->id), NULL,
                {init, free, one, one, one, one, one, process, extension, onMainThread}, host, {1}};
  return p;
}
static void *factory(char *id) {
  static void *methods[] = {count, describe, create};
  return strcmp(id, "clap.plugin-factory") ? NULL : methods;
}
const struct { uint32_t version[3]; void *methods[3]; } clap_entry = {{1}, {one, one, factory}};
#endif
