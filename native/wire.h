// What the shim and Node say to each other. src/node/export/wire.ts is the other half.
//
// Every request is one packet on PACKET_FD, so threads need no lock to send and no message is ever cut in two.
// A block is answered there. A call has its body in the file BODY_FD, and is answered by a byte on BELL_FD.
#pragma once
#include <stddef.h>
#include <stdint.h>

enum { PACKET_FD = 3, BELL_FD, BODY_FD, FIRST_FREE_FD };
// Together they fit the buffer that Linux gives a socket.
enum { AUDIO_BYTES = 65536, EVENT_BYTES = 65536 };

enum { PACKET_BLOCK, PACKET_CALL, PACKET_STOP };
enum { BLOCK_WIDE = 1, BLOCK_RESET = 2, BLOCK_LOST_MIDI = 4 };

typedef struct {
  double is_playing, position_frames, position_beats, bpm, beats_per_bar, beat_unit;
} Transport;

// The audio follows, one channel after another. The events begin at the next multiple of 8 bytes.
typedef struct {
  uint32_t kind, flags, frames, event_bytes;
  double tail_frames;
  Transport transport;
} Packet;

enum { EVENT_MIDI, EVENT_VALUE, EVENT_AUTOMATE };

// `bytes` of MIDI follow, or a parameter's value as a double.
typedef struct {
  uint32_t frame, kind, index, bytes;
} Event;

enum { CALL_LOAD, CALL_SAVE, CALL_RESUME, CALL_SUSPEND, CALL_FORMAT, CALL_PARSE };

// Two doubles follow for each parameter, and then the text. The first ones are the values to set, or NaN, and in the
// answer all values. The second ones are, in the answer, 1 where the plugin has moved the parameter.
typedef struct {
  uint32_t kind, index, text_bytes, is_refused;
  double number, latency_frames, tail_frames;
} Call;

static inline size_t padded(size_t bytes) { return (bytes + 7) & ~(size_t)7; }
static inline size_t event_size(const Event *event) { return sizeof *event + padded(event->bytes); }
