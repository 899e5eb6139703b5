// The part of the VST2-compatible binary interface that glissa uses, declared from its public facts.
#pragma once
#include <stdint.h>

enum { VST_MAGIC = 0x56737450, VST_VERSION = 2400 };

typedef struct Effect Effect;
typedef intptr_t Dispatch(Effect *, int32_t opcode, int32_t index, intptr_t value, void *pointer, float number);

enum { HAS_FLOATS = 1 << 4, HAS_CHUNKS = 1 << 5, IS_SYNTH = 1 << 8, HAS_DOUBLES = 1 << 12 };
struct Effect {
  int32_t magic;
  Dispatch *dispatch;
  void (*process_adding)(Effect *, float **inputs, float **outputs, int32_t frames);
  void (*set_parameter)(Effect *, int32_t index, float value);
  float (*get_parameter)(Effect *, int32_t index);
  int32_t programs, parameters, inputs, outputs, flags;
  intptr_t reserved[2];
  int32_t latency_frames, unused[3];
  void *object, *user;
  int32_t unique_id, version;
  void (*process_floats)(Effect *, float **inputs, float **outputs, int32_t frames);
  void (*process_doubles)(Effect *, double **inputs, double **outputs, int32_t frames);
  char future[56];
};

// From the host.
enum {
  OP_CLOSE = 1, OP_SET_PROGRAM = 2, OP_GET_PROGRAM = 3, OP_PROGRAM_NAME = 5, OP_UNIT = 6, OP_DISPLAY = 7,
  OP_PARAMETER_NAME = 8, OP_SAMPLE_RATE = 10, OP_BLOCK_SIZE = 11, OP_SWITCH = 12, OP_GET_CHUNK = 23, OP_SET_CHUNK = 24,
  OP_EVENTS = 25, OP_CAN_AUTOMATE = 26, OP_FROM_TEXT = 27, OP_PROGRAM_NAME_AT = 29, OP_INPUT_PIN = 33,
  OP_OUTPUT_PIN = 34, OP_CATEGORY = 35, OP_NAME = 45, OP_VENDOR = 47, OP_PRODUCT = 48, OP_VENDOR_VERSION = 49,
  OP_CAN_DO = 51, OP_TAIL = 52, OP_VERSION = 58, OP_STOP = 72, OP_PRECISION = 77,
  OP_OPEN = 0, OP_VENDOR_SPECIFIC = 50, OP_BEGIN_SET_PROGRAM = 67, OP_END_SET_PROGRAM = 68, OP_START = 71,
};
enum { PRECISION_32_BITS = 0, PRECISION_64_BITS = 1 };
// To the host.
enum {
  HOST_AUTOMATE = 0, HOST_WANT_MIDI = 6, HOST_TIME = 7, HOST_EVENTS = 8, HOST_IO_CHANGED = 13, HOST_LEVEL = 23,
  HOST_BEGIN_EDIT = 43, HOST_END_EDIT = 44,
  HOST_VERSION = 1, HOST_SAMPLE_RATE = 16, HOST_BLOCK_SIZE = 17, HOST_VENDOR = 32, HOST_PRODUCT = 33, HOST_CAN_DO = 37,
  HOST_UPDATE_DISPLAY = 42, HOST_VENDOR_SPECIFIC = 35,
};
// glissa's own index for the last, since the interface has no way to say that a block failed. It reads "Glfa".
enum { VENDOR_BLOCK_FAILED = 0x476c6661 };
enum { LEVEL_OFFLINE = 4, CATEGORY_EFFECT = 1, CATEGORY_SYNTH = 2 };
// The room that hosts give. A parameter's texts have 8 bytes on paper, but every host allows for more.
enum { SHORT_TEXT_BYTES = 24, NAME_BYTES = 32, LONG_TEXT_BYTES = 64 };

enum { TIME_PLAYING = 2, TIME_HAS_BEATS = 1 << 9, TIME_HAS_TEMPO = 1 << 10, TIME_HAS_BAR = 1 << 11, TIME_HAS_METRE = 1 << 13 };
typedef struct {
  double position_frames, sample_rate, nanoseconds, beats, bpm, bar_start, loop[2];
  int32_t beats_per_bar, beat_unit, timecode[2], frames_to_clock, flags;
} VstTime;

enum { VST_MIDI = 1, VST_SYSEX = 6 };
typedef struct { int32_t note[2]; uint8_t data[4], extra[4]; } VstMidi;
typedef struct { int32_t bytes; intptr_t reserved; const void *data; intptr_t reserved_too; } VstSysex;
typedef union { VstMidi midi; VstSysex sysex; } VstEventBody;
typedef struct { int32_t type, size, frame, flags; VstEventBody body; } VstEvent;
enum { VST_MIDI_BYTES = 32 };

// A host's list is as long as its count says.
enum { MOST_VST_EVENTS = 1024 };
typedef struct { int32_t count; intptr_t reserved; VstEvent *events[MOST_VST_EVENTS]; } VstEvents;

enum { PIN_ACTIVE = 1, PIN_STARTS_PAIR = 2 };
typedef struct { char name[64]; int32_t flags, arrangement; char short_name[8], future[48]; } VstPin;
