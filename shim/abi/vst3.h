// The part of VST3's binary interface that glissa uses, as plain C.
//
// An object starts with the address of its interface's table. Each table here starts with the one that it extends.
#pragma once
#include <stdint.h>

// An id is stated as four words, and lies in memory as 16 bytes, each word with its highest byte first. On Windows the
// first word, and each half of the second, has its lowest byte first, as in COM.
#define VST3_UNKNOWN_ID {0x00000000, 0x00000000, 0xC0000000, 0x00000046}
#define VST3_BASE_ID {0x22888DDB, 0x156E45AE, 0x8358B348, 0x08190625}
#define VST3_FACTORY_ID {0x7A4D811C, 0x52114A1F, 0xAED9D2EE, 0x0B43BF9F}
#define VST3_FACTORY_2_ID {0x0007B650, 0xF24B4C0B, 0xA464EDB9, 0xF00B2ABB}
#define VST3_FACTORY_3_ID {0x4555A2AB, 0xC1234E57, 0x9B122910, 0x36878931}
#define VST3_STREAM_ID {0xC3BF6EA2, 0x30994752, 0x9B6BF990, 0x1EE33E9B}
#define VST3_COMPONENT_ID {0xE831FF31, 0xF2D54301, 0x928EBBEE, 0x25697802}
#define VST3_PROCESSOR_ID {0x42043F99, 0xB7DA453C, 0xA569E79D, 0x9AAEC33D}
#define VST3_CONTROLLER_ID {0xDCD7BBE3, 0x7742448D, 0xA874AACC, 0x979C759E}
#define VST3_HANDLER_ID {0x93A0BEA3, 0x0BD045DB, 0x8E890B0C, 0xC1E46AC6}
#define VST3_CONNECTION_ID {0x70A4156F, 0x6E6E4026, 0x989148BF, 0xAA60D8D1}
#define VST3_APPLICATION_ID {0x58E595CC, 0xDB2D4969, 0x8B6AAF8C, 0x36A664E5}
#define VST3_MESSAGE_ID {0x936F033B, 0xC6C047DB, 0xBB0882F8, 0x13C1E613}
#define VST3_ATTRIBUTES_ID {0x1E5F0AEB, 0xCC7F4533, 0xA2544011, 0x38AD5EE4}
#define VST3_CHANGES_ID {0xA4779663, 0x0BB64A56, 0xB44384A8, 0x466FEB9D}
#define VST3_QUEUE_ID {0x01263A18, 0xED074F6F, 0x98C9D356, 0x4686F9BA}
#define VST3_EVENTS_ID {0x3A2C4214, 0x346349FE, 0xB2C4F397, 0xB9695A44}
#define VST3_MIDI_MAPPING_ID {0xDF0FF9F7, 0x49B74669, 0xB63AB732, 0x7ADBF5E5}
#define VST3_UNITS_ID {0x3D4BD6B5, 0x913A4FD2, 0xA886E768, 0xA5EB92C1}
#define VST3_CONTEXT_NEEDS_ID {0x2A654303, 0xEF764E3D, 0x95B5FE83, 0x730EF6D0}

// Results. Any other is a failure, and those have other numbers on Windows.
enum { VST3_OK = 0, VST3_FALSE = 1, VST3_NO_INTERFACE = -1, VST3_BAD_ARGUMENT = 2, VST3_NOT_IMPLEMENTED = 3 };
enum {
  VST3_WINDOWS_NO_INTERFACE = -0x7fffbffe, VST3_WINDOWS_BAD_ARGUMENT = -0x7ff8ffa9,
  VST3_WINDOWS_NOT_IMPLEMENTED = -0x7fffbfff,
};

// Of the texts in UTF-16.
enum { VST3_TEXT_UNITS = 128 };

typedef struct {
  int32_t (*query)(void *self, const uint8_t *id, void **object);
  uint32_t (*retain)(void *self);
  uint32_t (*release)(void *self);
} Vst3Unknown;

// The factory.

#define VST3_PLUGIN_CATEGORY "Audio Module Class"
enum { VST3_IS_UNICODE = 1 << 4, VST3_MANY_INSTANCES = 0x7fffffff };
typedef struct { char vendor[64], url[256], email[128]; int32_t flags; } Vst3FactoryInfo;
typedef struct { uint8_t id[16]; int32_t cardinality; char category[32], name[64]; } Vst3ClassInfo;

typedef struct {
  Vst3ClassInfo basic;
  uint32_t flags;
  char subcategories[128], vendor[64], version[64], sdk_version[64];
} Vst3ClassInfo2;

typedef struct {
  uint8_t id[16];
  int32_t cardinality;
  char category[32];
  uint16_t name[64];
  uint32_t flags;
  char subcategories[128];
  uint16_t vendor[64], version[64], sdk_version[64];
} Vst3ClassInfo3;

// The first version ends after `create`, and the second after `class_info_2`.
typedef struct {
  Vst3Unknown unknown;
  int32_t (*info)(void *self, Vst3FactoryInfo *info);
  int32_t (*count)(void *self);
  int32_t (*class_info)(void *self, int32_t index, Vst3ClassInfo *info);
  int32_t (*create)(void *self, const uint8_t *class_id, const uint8_t *id, void **object);
  int32_t (*class_info_2)(void *self, int32_t index, Vst3ClassInfo2 *info);
  int32_t (*class_info_3)(void *self, int32_t index, Vst3ClassInfo3 *info);
  int32_t (*set_host)(void *self, void *host);
} Vst3Factory;

// The plugin: a component that is also a processor, and a controller that may be the same object.

typedef struct {
  Vst3Unknown unknown;
  int32_t (*initialize)(void *self, void *host);
  int32_t (*terminate)(void *self);
} Vst3Base;

enum { VST3_AUDIO, VST3_MIDI };
enum { VST3_INPUT, VST3_OUTPUT };
enum { VST3_MAIN_BUS, VST3_SIDE_BUS };
enum { VST3_BUS_IS_ACTIVE = 1 };
typedef struct {
  int32_t media, direction, channels;
  uint16_t name[VST3_TEXT_UNITS];
  int32_t type;
  uint32_t flags;
} Vst3Bus;

typedef struct {
  Vst3Base base;
  int32_t (*controller_id)(void *self, uint8_t *class_id);
  int32_t (*set_io_mode)(void *self, int32_t mode);
  int32_t (*count_buses)(void *self, int32_t media, int32_t direction);
  int32_t (*bus_info)(void *self, int32_t media, int32_t direction, int32_t index, Vst3Bus *bus);
  int32_t (*routing)(void *self, void *input, void *output);
  int32_t (*activate_bus)(void *self, int32_t media, int32_t direction, int32_t index, uint8_t is_on);
  int32_t (*set_active)(void *self, uint8_t is_on);
  int32_t (*load)(void *self, void *stream);
  int32_t (*save)(void *self, void *stream);
} Vst3Component;

enum { VST3_REAL_TIME, VST3_PREFETCH, VST3_OFFLINE };
enum { VST3_32_BITS, VST3_64_BITS };
// An arrangement has a bit for each speaker.
enum { VST3_STEREO = 3, VST3_MONO = 1 << 19 };
#define VST3_ENDLESS_TAIL 0xffffffff
typedef struct { int32_t mode, width, max_frames; double sample_rate; } Vst3Setup;
typedef struct { int32_t channels; uint64_t silence_mask; void **data; } Vst3Buffer;

enum {
  VST3_IS_PLAYING = 1 << 1, VST3_HAS_BEATS = 1 << 9, VST3_HAS_TEMPO = 1 << 10, VST3_HAS_BAR = 1 << 11,
  VST3_HAS_METRE = 1 << 13, VST3_HAS_STEADY_FRAMES = 1 << 17,
};
typedef struct {
  uint32_t flags;
  double sample_rate;
  int64_t position_frames, nanoseconds, steady_frames;
  double beats, bar_start, loop[2], bpm;
  int32_t beats_per_bar, beat_unit, chord, timecode[3], frames_to_clock;
} Vst3Context;

typedef struct {
  int32_t mode, width, frames, input_count, output_count;
  Vst3Buffer *inputs, *outputs;
  void *changes_in, *changes_out, *events_in, *events_out;
  Vst3Context *context;
} Vst3Process;

typedef struct {
  Vst3Unknown unknown;
  int32_t (*arrange)(void *self, uint64_t *inputs, int32_t input_count, uint64_t *outputs, int32_t output_count);
  int32_t (*arrangement)(void *self, int32_t direction, int32_t index, uint64_t *speakers);
  int32_t (*can_process)(void *self, int32_t width);
  uint32_t (*latency)(void *self);
  int32_t (*set_up)(void *self, Vst3Setup *setup);
  int32_t (*set_processing)(void *self, uint8_t is_on);
  int32_t (*process)(void *self, Vst3Process *process);
  uint32_t (*tail)(void *self);
} Vst3Processor;

enum {
  VST3_NEEDS_BEATS = 1 << 2, VST3_NEEDS_TEMPO = 1 << 6, VST3_NEEDS_METRE = 1 << 7, VST3_NEEDS_TRANSPORT = 1 << 10,
};
typedef struct { Vst3Unknown unknown; uint32_t (*needs)(void *self); } Vst3ContextNeeds;

// A parameter crosses as a share of its range, from 0 to 1. Its plain value is in its own unit.
enum {
  VST3_AUTOMATABLE = 1, VST3_READ_ONLY = 1 << 1, VST3_IS_LIST = 1 << 3, VST3_IS_HIDDEN = 1 << 4,
  VST3_IS_PROGRAM = 1 << 15, VST3_IS_BYPASS = 1 << 16,
};
typedef struct {
  uint32_t id;
  uint16_t name[VST3_TEXT_UNITS], short_name[VST3_TEXT_UNITS], unit[VST3_TEXT_UNITS];
  int32_t steps;
  double initial_share;
  int32_t group, flags;
} Vst3Parameter;

typedef struct {
  Vst3Base base;
  int32_t (*load_component)(void *self, void *stream);
  int32_t (*load)(void *self, void *stream);
  int32_t (*save)(void *self, void *stream);
  int32_t (*count)(void *self);
  int32_t (*info)(void *self, int32_t index, Vst3Parameter *parameter);
  int32_t (*to_text)(void *self, uint32_t id, double share, uint16_t *text);
  int32_t (*from_text)(void *self, uint32_t id, uint16_t *text, double *share);
  double (*to_plain)(void *self, uint32_t id, double share);
  double (*to_share)(void *self, uint32_t id, double plain);
  double (*get)(void *self, uint32_t id);
  int32_t (*set)(void *self, uint32_t id, double share);
  int32_t (*set_handler)(void *self, void *handler);
  void *(*create_view)(void *self, const char *name);
} Vst3Controller;

// MIDI's controllers reach a plugin as the parameters that it maps them to. These follow the 128 of MIDI.
enum { VST3_PRESSURE = 128, VST3_PITCH_BEND, VST3_PROGRAM_CHANGE };
typedef struct {
  Vst3Unknown unknown;
  int32_t (*parameter_of)(void *self, int32_t bus, int16_t channel, int16_t controller, uint32_t *id);
} Vst3MidiMapping;

// Groups of parameters, and lists of programs.
enum { VST3_ROOT_GROUP = 0, VST3_NO_GROUP = -1, VST3_NO_PROGRAMS = -1 };
typedef struct { int32_t id, parent; uint16_t name[VST3_TEXT_UNITS]; int32_t programs; } Vst3Group;
typedef struct { int32_t id; uint16_t name[VST3_TEXT_UNITS]; int32_t count; } Vst3Programs;
typedef struct {
  Vst3Unknown unknown;
  int32_t (*count_groups)(void *self);
  int32_t (*group)(void *self, int32_t index, Vst3Group *group);
  int32_t (*count_lists)(void *self);
  int32_t (*list)(void *self, int32_t index, Vst3Programs *list);
  int32_t (*program_name)(void *self, int32_t list, int32_t index, uint16_t *name);
  int32_t (*program_info)(void *self, int32_t list, int32_t index, const char *key, uint16_t *text);
  int32_t (*has_key_names)(void *self, int32_t list, int32_t index);
  int32_t (*key_name)(void *self, int32_t list, int32_t index, int16_t key, uint16_t *name);
  int32_t (*selected)(void *self);
  int32_t (*select)(void *self, int32_t group);
  int32_t (*group_of_bus)(void *self, int32_t media, int32_t direction, int32_t bus, int32_t channel, int32_t *group);
  int32_t (*load_program)(void *self, int32_t list, int32_t index, void *stream);
} Vst3Units;

// Between a component and a controller of its own.
typedef struct {
  Vst3Unknown unknown;
  int32_t (*connect)(void *self, void *other);
  int32_t (*disconnect)(void *self, void *other);
  int32_t (*notify)(void *self, void *message);
} Vst3Connection;

// What the host provides.

typedef struct {
  Vst3Unknown unknown;
  int32_t (*name)(void *self, uint16_t *name);
  int32_t (*create)(void *self, const uint8_t *class_id, const uint8_t *id, void **object);
} Vst3Application;

typedef struct {
  Vst3Unknown unknown;
  const char *(*get_id)(void *self);
  void (*set_id)(void *self, const char *id);
  void *(*attributes)(void *self);
} Vst3Message;

typedef struct {
  Vst3Unknown unknown;
  int32_t (*set_integer)(void *self, const char *key, int64_t value);
  int32_t (*get_integer)(void *self, const char *key, int64_t *value);
  int32_t (*set_real)(void *self, const char *key, double value);
  int32_t (*get_real)(void *self, const char *key, double *value);
  int32_t (*set_text)(void *self, const char *key, const uint16_t *text);
  int32_t (*get_text)(void *self, const char *key, uint16_t *text, uint32_t capacity_bytes);
  int32_t (*set_bytes)(void *self, const char *key, const void *bytes, uint32_t size);
  int32_t (*get_bytes)(void *self, const char *key, const void **bytes, uint32_t *size);
} Vst3Attributes;

enum { VST3_VALUES_CHANGED = 1 << 2, VST3_LATENCY_CHANGED = 1 << 3 };
typedef struct {
  Vst3Unknown unknown;
  int32_t (*begin_edit)(void *self, uint32_t id);
  int32_t (*edit)(void *self, uint32_t id, double share);
  int32_t (*end_edit)(void *self, uint32_t id);
  int32_t (*restart)(void *self, int32_t flags);
} Vst3Handler;

enum { VST3_FROM_START, VST3_FROM_HERE, VST3_FROM_END };
typedef struct {
  Vst3Unknown unknown;
  int32_t (*read)(void *self, void *bytes, int32_t size, int32_t *moved);
  int32_t (*write)(void *self, void *bytes, int32_t size, int32_t *moved);
  int32_t (*seek)(void *self, int64_t offset, int32_t from, int64_t *position);
  int32_t (*tell)(void *self, int64_t *position);
} Vst3Stream;

// A block's changes are a queue of points for each parameter.
typedef struct {
  Vst3Unknown unknown;
  int32_t (*count)(void *self);
  void *(*get)(void *self, int32_t index);
  void *(*add)(void *self, const uint32_t *id, int32_t *index);
} Vst3Changes;

typedef struct {
  Vst3Unknown unknown;
  uint32_t (*id)(void *self);
  int32_t (*count)(void *self);
  int32_t (*get)(void *self, int32_t index, int32_t *frame, double *share);
  int32_t (*add)(void *self, int32_t frame, double share, int32_t *index);
} Vst3Queue;

enum { VST3_NOTE_ON, VST3_NOTE_OFF, VST3_DATA, VST3_KEY_PRESSURE, VST3_CONTROL_OUT = 65535 };
enum { VST3_SYSEX = 0 };
typedef struct { int16_t channel, key; float cents, velocity; int32_t frames, note_id; } Vst3NoteOn;
typedef struct { int16_t channel, key; float velocity; int32_t note_id; float cents; } Vst3NoteOff;
typedef struct { uint32_t size, type; const uint8_t *data; } Vst3Data;
typedef struct { int16_t channel, key; float pressure; int32_t note_id; } Vst3KeyPressure;
typedef struct { uint8_t controller; int8_t channel, value, high_value; } Vst3ControlOut;

typedef union {
  Vst3NoteOn note_on;
  Vst3NoteOff note_off;
  Vst3Data data;
  Vst3KeyPressure key_pressure;
  Vst3ControlOut control_out;
} Vst3EventBody;
typedef struct { int32_t bus, frame; double beats; uint16_t flags, type; Vst3EventBody body; } Vst3Event;

typedef struct {
  Vst3Unknown unknown;
  int32_t (*count)(void *self);
  int32_t (*get)(void *self, int32_t index, Vst3Event *event);
  int32_t (*add)(void *self, Vst3Event *event);
} Vst3Events;
