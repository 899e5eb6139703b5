// The words of MIDI that the faces share.
#pragma once

// A datum has seven bits. A status has the kind in its high half, and the channel in its low.
enum { MIDI_BITS = 7, MIDI_MAX = 127, MIDI_KEYS = 128, MIDI_CHANNELS = 16, KIND_MASK = 0xf0 };
enum {
  NOTE_OFF = 0x80, NOTE_ON = 0x90, KEY_PRESSURE = 0xa0, CONTROL = 0xb0, PROGRAM_CHANGE = 0xc0, CHANNEL_PRESSURE = 0xd0,
  PITCH_BEND = 0xe0, SYSEX_START = 0xf0, SYSEX_END = 0xf7,
};
// Controllers. From the middle up a pedal is down, and at the middle a time is the sound's own.
enum { SUSTAIN = 64, RELEASE_TIME = 72, ALL_SOUND_OFF = 120, ALL_NOTES_OFF = 123, CONTROL_MIDDLE = 64 };
