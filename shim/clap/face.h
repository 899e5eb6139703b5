// What the parts of the CLAP face share.
#pragma once
#include "core/midi.h"
#include "core/shim.h"

#include "abi/clap.h"

typedef struct {
  // A silenced note is forgotten when the block ends.
  enum { UNUSED_KEY, HELD, RELEASED, SILENCED } phase;
  // It came as a note of CLAP's, and not as MIDI.
  bool owes_end;
  int32_t id;
  // From its release to the start of the block.
  double released_frames;
} Note;

typedef struct {
  Note notes[MIDI_KEYS];
  // The host's release time is this far from the middle.
  int release_change, note_count;
  bool is_sustained;
} NoteChannel;

typedef struct {
  ClapPlugin plugin;
  const ClapHost *host;
  const ClapHostParams *host_params;
  const ClapHostNotice *host_latency, *host_tail;
  Instance *instance;
  // The audio thread's own. A host may keep the address of a system-exclusive message until the block ends.
  const ClapEventsOut *events_out;
  uint8_t sysex[EVENT_BYTES];
  size_t sysex_bytes;
  NoteChannel channels[MIDI_CHANNELS];
} Clap;

static inline Clap *clap_of(const ClapPlugin *plugin) { return plugin->data; }
static inline Instance *instance_of(const ClapPlugin *plugin) { return clap_of(plugin)->instance; }

extern const ClapPresetFactory PRESET_FACTORY;
extern const ClapPresetLoad PRESET_LOAD;
void rescan_values(const ClapPlugin *plugin);
const void *get_extension(const ClapPlugin *plugin, const char *id);

// notes.c

void queue_note(Clap *self, const ClapNote *event);
// Notes that come as MIDI sound too, and a choke must know of them.
void follow_midi(Clap *self, uint32_t frame, const uint8_t *data);
// For a new stream, in which the plugin has forgotten them.
void silence_notes(Clap *self);
// After a block, it tells the host of those that are over.
void end_notes(Clap *self, uint32_t frames);
