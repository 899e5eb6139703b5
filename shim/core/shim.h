// The part of the shim that is the same for every format and system.
#pragma once
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "link.h"

#define UNUSED __attribute__((unused))
enum { MAX_CHANNELS = 32, TEXT_BYTES = 256 };

// strings.c

// It starts as zeros. `bytes` ends with a zero, and is NULL if memory ran out. The caller frees it.
typedef struct {
  char *bytes;
  size_t size, capacity;
  bool has_failed;
} Text;

void append_bytes(Text *text, const void *bytes, size_t size);
void append_text(Text *text, const char *more);
void copy_text(char *to, size_t capacity, const char *text);
// Without regard to the case of ASCII letters.
bool is_same_word(const char *one, const char *other);
// `end`, if given, is set to what follows the number.
double read_number(const char *text, const char **end);
void write_number(char *to, size_t capacity, const char *format, double value);

// manifest.c: all that a scan asks, read from the folder beside the library.

typedef struct {
  const char *json_id, *name, *unit, **choices;
  // The id is for DAWs, and has 31 bits.
  uint32_t id, choice_count;
  double min, max, initial, step;
  bool is_logarithmic;
} Parameter;

typedef struct {
  const char *name;
  double *values;
} Preset;

typedef struct {
  const char *name;
  bool is_side_chain;
} Channel;

typedef struct {
  // Paths in the export's folder. It may have no Node of its own.
  char *script, *own_node;
  const char *node, *fingerprint, *id, *json_id, *name, *vendor, *version, *initial_state;
  uint32_t unique_id, input_count, output_count, parameter_count, preset_count;
  bool takes_midi, sends_midi, has_own_text;
  double latency_frames, tail_frames;
  Channel *inputs, *outputs;
  Parameter *parameters;
  Preset *presets;
} Manifest;

extern Manifest manifest;
extern bool has_manifest;
bool is_instrument(void);
uint32_t count_inputs(bool is_side_chain);
// The main inputs make one port, and the side chains the next.
uint32_t port_of_input(uint32_t channel);

// values.c

double allowed_value(uint32_t index, double value);
double to_share(uint32_t index, double value);
double from_share(uint32_t index, double share);
// The count of parameters, if none has that id.
uint32_t index_of(uint32_t id);

// instance.c and call.c: one plugin. Only what is marked is for the audio thread.

typedef struct {
  _Atomic double value;
  // Node has yet to hear of the value.
  atomic_bool is_fresh;
  // The value that goes with the kept state.
  double kept;
} Slot;

typedef struct {
  Slot *slots;
  _Atomic double latency_frames, tail_frames;
  atomic_bool is_offline, must_reset, is_new_stream;
  // Node is alive and resumed.
  atomic_bool is_ready;

  // For all but the audio thread.
  Lock call_lock;
  // NULL while there is no Node.
  Child *child;
  bool is_active;
  // The last state that was loaded or saved, or NULL.
  char *kept_state;

  // The audio thread only tries this lock. Others hold it to change the process or the format.
  Lock audio_lock;
  double sample_rate;
  uint32_t block_frames;
  bool owes_block, has_given_up, has_lost_midi;
  // The audio thread's own: events that have not been sent.
  char *queue;
  // The first `carried_bytes` are left from earlier blocks.
  size_t queue_bytes, carried_bytes;
} Instance;

static inline Wire *wire_of(Instance *self) { return &link_of(self->child)->wire; }
Instance *instance_create(void);
void instance_destroy(Instance *self);
void instance_activate(Instance *self, double sample_rate, uint32_t block_frames);
void instance_deactivate(Instance *self);
// The caller frees it.
char *instance_save(Instance *self);
bool instance_load(Instance *self, const void *bytes, size_t size);
// For any thread.
void set_value(Instance *self, uint32_t index, double value);
void load_preset(Instance *self, uint32_t index);

typedef enum { DONE, REFUSED, UNANSWERED } Outcome;
// With `call_lock` held. The answer replaces `call`, and its text goes to `answer`, if given, for the caller to free.
Outcome call_node(Instance *self, Call *call, const char *text, char **answer, double patience_seconds);
// Whether Node is there, and has answered all that it was asked.
bool is_answering(Instance *self, double patience_seconds);

// audio.c: for the audio thread.

typedef struct {
  // A channel may be NULL.
  void *inputs[MAX_CHANNELS], *outputs[MAX_CHANNELS];
  uint32_t frames;
  bool is_wide;
  Transport transport;
  // Takes what the plugin sends. `data` holds until the next part of the block is sent.
  void (*emit)(void *context, const Event *event, const void *data);
  void *context;
} Block;

extern const Transport STOPPED_TRANSPORT;
void queue_midi(Instance *self, uint32_t frame, const void *data, uint32_t bytes);
void queue_short_midi(Instance *self, uint32_t frame, const uint8_t *data);
void queue_value(Instance *self, uint32_t frame, uint32_t index, double value);
// Whether an event that the plugin sends is no system-exclusive message.
bool is_short_midi(const Event *event, const uint8_t *data);
// False if an offline rendering got silence in place of the plugin's sound. Live, it is better to go on.
bool process_block(Instance *self, const Block *block);
void stop_processing(Instance *self);

// text.c: parameters as text.

void format_value(Instance *self, uint32_t index, double value, bool with_unit, char *to, size_t capacity);
bool parse_value(Instance *self, uint32_t index, const char *text, double *value);

// state.c: the JSON of a state, for when Node cannot be asked.

// Of the state that the text begins with.
size_t state_length(const char *text);
bool is_own_state(const char *state);
double value_in_state(const char *state, uint32_t index);
// The state, with each value that has changed since it was kept. The caller frees it.
char *state_with_values(const char *state, const Slot *slots);
