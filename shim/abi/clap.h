// The part of CLAP 1.2's binary interface that glissa uses.
#pragma once
#include <stdbool.h>
#include <stdint.h>

#define CLAP_VERSION {1, 2, 0}
#define CLAP_NO_ID 0xffffffff
// Beats and seconds are fixed-point numbers.
#define CLAP_TIME_UNIT 2147483648.0

// The ids of the factory and of extensions.
#define CLAP_ID_FACTORY "clap.plugin-factory"
#define CLAP_ID_AUDIO_PORTS "clap.audio-ports"
#define CLAP_ID_NOTE_PORTS "clap.note-ports"
#define CLAP_ID_PARAMS "clap.params"
#define CLAP_ID_STATE "clap.state"
#define CLAP_ID_LATENCY "clap.latency"
#define CLAP_ID_TAIL "clap.tail"
#define CLAP_ID_RENDER "clap.render"

typedef struct { uint32_t major, minor, revision; } ClapVersion;

typedef struct {
  ClapVersion version;
  const char *id, *name, *vendor, *url, *manual_url, *support_url, *plugin_version, *description;
  const char *const *features;
} ClapDescriptor;

typedef struct ClapHost {
  ClapVersion version;
  void *data;
  const char *name, *vendor, *url, *host_version;
  const void *(*get_extension)(const struct ClapHost *, const char *id);
  void (*request_restart)(const struct ClapHost *);
  void (*request_process)(const struct ClapHost *);
  void (*request_callback)(const struct ClapHost *);
} ClapHost;

// The host's sides of latency, tail and state, and its side of parameters.
typedef struct { void (*changed)(const ClapHost *); } ClapHostNotice;
typedef struct {
  void (*rescan)(const ClapHost *, uint32_t flags);
  void (*clear)(const ClapHost *, uint32_t id, uint32_t flags);
  void (*request_flush)(const ClapHost *);
} ClapHostParams;
enum { CLAP_RESCAN_VALUES = 1, CLAP_RESCAN_TEXT = 2 };

enum {
  CLAP_NOTE_ON = 0, CLAP_NOTE_OFF = 1, CLAP_NOTE_CHOKE = 2, CLAP_NOTE_END = 3, CLAP_PARAM_VALUE = 5, CLAP_GESTURE_BEGIN = 7,
  CLAP_GESTURE_END = 8, CLAP_TRANSPORT = 9, CLAP_MIDI = 10, CLAP_SYSEX = 11,
};
enum { CLAP_CORE_SPACE = 0 };
typedef struct { uint32_t size, time; uint16_t space, type; uint32_t flags; } ClapEvent;
typedef struct { ClapEvent header; int32_t note_id; int16_t port, channel, key; double velocity; } ClapNote;
typedef struct { ClapEvent header; uint32_t id; } ClapGesture;
typedef struct { ClapEvent header; uint16_t port; uint8_t data[3]; } ClapMidi;
typedef struct { ClapEvent header; uint16_t port; const uint8_t *data; uint32_t size; } ClapSysex;

typedef struct {
  ClapEvent header;
  uint32_t id;
  void *cookie;
  int32_t note_id;
  int16_t port, channel, key;
  double value;
} ClapValue;

enum { CLAP_HAS_TEMPO = 1, CLAP_HAS_BEATS = 2, CLAP_HAS_SECONDS = 4, CLAP_HAS_METRE = 8, CLAP_IS_PLAYING = 16 };
typedef struct {
  ClapEvent header;
  uint32_t flags;
  int64_t beats, seconds;
  double bpm, bpm_step;
  int64_t loop[4], bar_start;
  int32_t bar_number;
  uint16_t beats_per_bar, beat_unit;
} ClapTransport;

typedef struct ClapEventsIn {
  void *context;
  uint32_t (*size)(const struct ClapEventsIn *);
  const ClapEvent *(*get)(const struct ClapEventsIn *, uint32_t index);
} ClapEventsIn;

typedef struct ClapEventsOut {
  void *context;
  bool (*try_push)(const struct ClapEventsOut *, const ClapEvent *);
} ClapEventsOut;

typedef struct { float **data32; double **data64; uint32_t channels, latency; uint64_t constant_mask; } ClapBuffer;

enum { CLAP_PROCESS_FAILED = 0, CLAP_CONTINUE = 1 };
typedef struct {
  int64_t steady_time;
  uint32_t frames;
  const ClapTransport *transport;
  const ClapBuffer *inputs;
  ClapBuffer *outputs;
  uint32_t input_count, output_count;
  const ClapEventsIn *events_in;
  const ClapEventsOut *events_out;
} ClapProcess;

typedef struct ClapPlugin ClapPlugin;
struct ClapPlugin {
  const ClapDescriptor *descriptor;
  void *data;
  bool (*init)(const ClapPlugin *);
  void (*destroy)(const ClapPlugin *);
  bool (*activate)(const ClapPlugin *, double sample_rate, uint32_t min_frames, uint32_t max_frames);
  void (*deactivate)(const ClapPlugin *);
  bool (*start_processing)(const ClapPlugin *);
  void (*stop_processing)(const ClapPlugin *);
  void (*reset)(const ClapPlugin *);
  int32_t (*process)(const ClapPlugin *, const ClapProcess *);
  const void *(*get_extension)(const ClapPlugin *, const char *id);
  void (*on_main_thread)(const ClapPlugin *);
};

typedef struct ClapFactory {
  uint32_t (*count)(const struct ClapFactory *);
  const ClapDescriptor *(*describe)(const struct ClapFactory *, uint32_t index);
  const ClapPlugin *(*create)(const struct ClapFactory *, const ClapHost *, const char *id);
} ClapFactory;

typedef struct {
  ClapVersion version;
  bool (*init)(const char *path);
  void (*deinit)(void);
  const void *(*get_factory)(const char *id);
} ClapEntry;

enum { CLAP_STEPPED = 1, CLAP_READ_ONLY = 1 << 3, CLAP_AUTOMATABLE = 1 << 5, CLAP_ENUM = 1 << 16 };
typedef struct {
  uint32_t id, flags;
  void *cookie;
  char name[256], module[1024];
  double min, max, initial;
} ClapParamInfo;

typedef struct {
  uint32_t (*count)(const ClapPlugin *);
  bool (*get_info)(const ClapPlugin *, uint32_t index, ClapParamInfo *);
  bool (*get_value)(const ClapPlugin *, uint32_t id, double *value);
  bool (*to_text)(const ClapPlugin *, uint32_t id, double value, char *text, uint32_t capacity);
  bool (*from_text)(const ClapPlugin *, uint32_t id, const char *text, double *value);
  void (*flush)(const ClapPlugin *, const ClapEventsIn *, const ClapEventsOut *);
} ClapParams;

enum { CLAP_PORT_MAIN = 1, CLAP_PORT_64_BITS = 2, CLAP_PORT_ONE_WIDTH = 8 };
typedef struct {
  uint32_t id;
  char name[256];
  uint32_t flags, channels;
  const char *type;
  uint32_t in_place_pair;
} ClapAudioPort;

typedef struct {
  uint32_t (*count)(const ClapPlugin *, bool is_input);
  bool (*get)(const ClapPlugin *, uint32_t index, bool is_input, ClapAudioPort *);
} ClapAudioPorts;

enum { CLAP_DIALECT_NOTES = 1, CLAP_DIALECT_MIDI = 2, CLAP_DIALECT_MPE = 4 };
typedef struct { uint32_t id, dialects, preferred_dialect; char name[256]; } ClapNotePort;
typedef struct {
  uint32_t (*count)(const ClapPlugin *, bool is_input);
  bool (*get)(const ClapPlugin *, uint32_t index, bool is_input, ClapNotePort *);
} ClapNotePorts;

// It reads or writes, and may move fewer bytes than it is asked to.
typedef struct ClapStream {
  void *context;
  int64_t (*move)(const struct ClapStream *, void *bytes, uint64_t size);
} ClapStream;
typedef struct {
  bool (*save)(const ClapPlugin *, const ClapStream *);
  bool (*load)(const ClapPlugin *, const ClapStream *);
} ClapState;

// Latency and tail.
enum { CLAP_ENDLESS_FRAMES = 0x7fffffff };
typedef struct { uint32_t (*get)(const ClapPlugin *); } ClapFrames;

enum { CLAP_RENDER_OFFLINE = 1 };
typedef struct {
  bool (*needs_real_time)(const ClapPlugin *);
  bool (*set)(const ClapPlugin *, int32_t mode);
} ClapRender;

// Presets. A host's indexer asks a provider where they are, and its receiver is then told of each.
enum { CLAP_IN_PLUGIN = 1, CLAP_FACTORY_CONTENT = 1 };
typedef struct { uint32_t flags; const char *name; uint32_t kind; const char *path; } ClapLocation;
typedef struct { const char *format, *id; } ClapPluginId;
typedef struct { ClapVersion version; const char *id, *name, *vendor; } ClapProviderDescriptor;

// Of this and the next, only the start.
typedef struct ClapIndexer {
  ClapVersion version;
  const char *name, *vendor, *url, *indexer_version;
  void *data, *declare_file_type;
  bool (*declare_location)(const struct ClapIndexer *, const ClapLocation *);
} ClapIndexer;

typedef struct ClapPresetReceiver {
  void *data, *on_error;
  bool (*begin_preset)(const struct ClapPresetReceiver *, const char *name, const char *key);
  void (*add_plugin_id)(const struct ClapPresetReceiver *, const ClapPluginId *);
} ClapPresetReceiver;

typedef struct ClapProvider {
  const ClapProviderDescriptor *descriptor;
  const void *data;
  bool (*init)(const struct ClapProvider *);
  void (*destroy)(const struct ClapProvider *);
  bool (*list)(const struct ClapProvider *, uint32_t kind, const char *path, const ClapPresetReceiver *);
  const void *(*get_extension)(const struct ClapProvider *, const char *id);
} ClapProvider;

typedef struct ClapPresetFactory {
  uint32_t (*count)(const struct ClapPresetFactory *);
  const ClapProviderDescriptor *(*describe)(const struct ClapPresetFactory *, uint32_t index);
  const ClapProvider *(*create)(const struct ClapPresetFactory *, const ClapIndexer *, const char *id);
} ClapPresetFactory;

typedef struct {
  bool (*from_location)(const ClapPlugin *, uint32_t kind, const char *path, const char *key);
} ClapPresetLoad;
