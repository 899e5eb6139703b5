// What the parts of the VST3 face share.
#pragma once
#include "core/midi.h"
#include "core/shim.h"

#include "abi/vst3.h"

enum {
  NO_INTERFACE = FOLLOWS_COM ? (int)VST3_WINDOWS_NO_INTERFACE : VST3_NO_INTERFACE,
  BAD_ARGUMENT = FOLLOWS_COM ? (int)VST3_WINDOWS_BAD_ARGUMENT : VST3_BAD_ARGUMENT,
  NOT_IMPLEMENTED = FOLLOWS_COM ? (int)VST3_WINDOWS_NOT_IMPLEMENTED : VST3_NOT_IMPLEMENTED,
};
enum { ID_BYTES = 16, MOST_BUSES = 2 };

// Beside the plugin's parameters there are extra ones: one for each control of each MIDI channel, then the program.
enum {
  CHANNEL_CONTROLS = VST3_PROGRAM_CHANGE + 1, MIDI_CONTROLS = MIDI_CHANNELS * CHANNEL_CONTROLS,
  PROGRAM = MIDI_CONTROLS, EXTRAS, NO_EXTRA = EXTRAS,
};

// A host's pointer to an interface is the address of one of these.
typedef struct Vst3 Vst3;
typedef struct {
  const void *table;
  Vst3 *owner;
} Facet;
enum { AS_COMPONENT, AS_PROCESSOR, AS_CONTROLLER, AS_CONTEXT_NEEDS, AS_UNITS, AS_MIDI_MAPPING, FACETS };

// A place in one queue of a block's changes: on the line from the last point to the next.
typedef struct {
  void *queue;
  uint32_t index, extra;
  int32_t next_point, point_count, from_frame, to_frame, due_frame;
  double from_share, to_share;
} Cursor;

struct Vst3 {
  Facet facets[FACETS];
  atomic_uint references, program, told_latency_frames;
  Instance *instance;
  atomic_bool is_initialized, is_active, is_processing, was_stopped, is_offline;
  _Atomic uint64_t speakers[VST3_OUTPUT + 1][MOST_BUSES];
  // What the host has told the controller and not yet the processor, or NaN.
  _Atomic double shown_shares[MAX_PARAMETERS];
  _Atomic double control_shares[MIDI_CONTROLS];

  // Neither is for the audio thread, or held while the host is told of a change.
  Lock setup_lock, handler_lock;
  Vst3Setup setup;
  void *handler;

  // The audio thread's own. A host may keep the address of a system-exclusive message until the block ends.
  const Vst3Process *process;
  Cursor cursors[MAX_PARAMETERS + EXTRAS];
  uint8_t sysex[EVENT_BYTES];
  size_t sysex_bytes;
};

// The functions of an object of the host's.
#define TABLE(Type, object) (*(const Type **)(object))

static inline Vst3 *owner_of(void *facet) { return ((Facet *)facet)->owner; }
static inline bool is_below(int64_t index, int64_t count) { return index >= 0 && index < count; }
static inline double within_one(double share) { return fmin(1, fmax(0, share)); }
// The first preset is the defaults.
static inline bool has_programs(void) { return manifest.preset_count > 1; }

// encoding.c

void write_id(uint8_t *to, const uint32_t *words);
bool is_id(const uint8_t *id, const uint32_t *words);
void to_utf16(uint16_t *to, size_t capacity, const char *text);
void from_utf16(char *to, size_t capacity, const uint16_t *text);

// object.c

// It has one reference.
Vst3 *create_object(void);
int32_t query(void *facet, const uint8_t *id, void **object);
uint32_t retain(void *facet);
uint32_t release(void *facet);
int32_t initialize(void *facet, void *host);
int32_t terminate(void *facet);
int32_t set_handler(void *facet, void *handler);
void tell_host(Vst3 *self, int32_t changes);
#define UNKNOWN {query, retain, release}
#define BASE {UNKNOWN, initialize, terminate}

// component.c

extern const Vst3Component COMPONENT;
int32_t count_audio_buses(int32_t direction);
uint32_t count_channels(int32_t direction, int32_t bus);
void announce_latency(Vst3 *self);

// processor.c

extern const Vst3Processor PROCESSOR;
extern const Vst3ContextNeeds CONTEXT_NEEDS;

// controller.c

extern const Vst3Controller CONTROLLER;
double value_at(uint32_t index, double share);
void forget_shown(Vst3 *self);

// extras.c

extern const Vst3Units UNITS;
extern const Vst3MidiMapping MIDI_MAPPING;
uint32_t count_extras(void);
// `place` counts those that this plugin has.
void describe_extra(uint32_t place, Vst3Parameter *info);
uint32_t extra_of(uint32_t id);
uint32_t steps_of_extra(uint32_t extra);
uint32_t step_of_extra(uint32_t extra, double share);
double initial_share_of_extra(uint32_t extra);
// Whether it was another before.
bool change_program(Vst3 *self, uint32_t program);

// changes.c and midi.c: for the audio thread.

void queue_changes(Vst3 *self);
void emit_value(Vst3 *self, uint32_t frame, uint32_t index, double value);
void queue_control(Vst3 *self, uint32_t frame, uint32_t extra, double share);
void queue_event(Vst3 *self, const Vst3Event *event);
void emit_midi(Vst3 *self, const Event *event, const uint8_t *data);
