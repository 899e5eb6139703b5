// What the shim and its Node process say to each other, through memory that they share.
#pragma once
#include <stdint.h>

// The manifest's first field. Every library holds this text too, and a later export knows it by that.
#define EXPORT_FORMAT "glissa-export-2"
// In an export's folder.
#define MANIFEST_NAME "manifest"
#define SCRIPT_NAME "run.mjs"
// NAME.clap, NAME.so and NAME.dll have that folder beside them, and a bundle has it beside its library's folder.
#define FOLDER_ENDING ".glissa"
#define BUNDLE_FOLDER "Resources"

// The values of all parameters, set at once, take less than half of a block's room for events.
enum { MAX_PARAMETERS = 1024, AUDIO_BYTES = 65536, EVENT_BYTES = 65536, TEXT_PIECE_BYTES = 65536 };

// One request of each kind may be on its way. Node serves them in the order in which they were made.
enum { ASK_BLOCK, ASK_CALL, ASK_STOP, ASK_KINDS };

// The last is an answer's: the plugin threw.
enum { BLOCK_WIDE = 1, BLOCK_RESET = 2, BLOCK_LOST_MIDI = 4, BLOCK_FAILED = 8 };
typedef struct { double is_playing, position_frames, position_beats, bpm, beats_per_bar, beat_unit; } Transport;

// The body is the audio, one channel after another. The events begin at the next multiple of 8 bytes.
typedef struct {
  uint32_t flags, frames, event_bytes;
  double tail_frames;
  Transport transport;
  uint8_t body[AUDIO_BYTES + EVENT_BYTES];
} Packet;

// `bytes` of MIDI follow it, or a parameter's value as a double.
enum { EVENT_MIDI, EVENT_VALUE, EVENT_AUTOMATE };
typedef struct { uint32_t frame, kind, index, bytes; } Event;

// A text may be longer than its room. CALL_GIVE hands over the pieces before its last, and CALL_TAKE fetches those
// after an answer's first. `text_bytes` is a piece's length in a call, and the whole text's in an answer.
enum { CALL_LOAD, CALL_SAVE, CALL_RESUME, CALL_SUSPEND, CALL_FORMAT, CALL_PARSE, CALL_GIVE, CALL_TAKE };
typedef struct {
  uint32_t kind, index, text_offset, text_bytes, is_refused;
  double number, latency_frames, tail_frames;
} Call;

typedef struct {
  Packet request, answer;
  Call call;
  // In a call, the values to set, or NaN. In its answer, all values, and 1 for each that the plugin has moved.
  double values[MAX_PARAMETERS], moved[MAX_PARAMETERS];
  char text[TEXT_PIECE_BYTES];
} Wire;
