// Keeps each speaker in its place in a format that has only a few layouts.
import { GlissaError } from '../core/errors.js';
import { type AudioInfo, type AudioReader, relayedReader, USUAL_MASKS } from '../formats/audio.js';
import { HALF_POWER, mixedReader, speakersOf } from '../formats/channel-mix.js';

const STEREO = 0x3;
const VORBIS_LAYOUTS = USUAL_MASKS.slice(2);
/** As channel masks, from the smallest. A format that is not here names any speakers, or none. */
const LAYOUTS: Readonly<Record<string, readonly number[]>> = {
  mp3: [STEREO],
  ogg: VORBIS_LAYOUTS,
  opus: VORBIS_LAYOUTS,
  m4aopus: VORBIS_LAYOUTS,
  // AAC can describe others, but decoders disagree about those.
  m4a: [STEREO, 0x7, 0x33, 0x107, 0x37, 0x3f, 0x63f],
  m4b: [STEREO, 0x7, 0x33, 0x107, 0x37, 0x3f, 0x63f],
  alac: [STEREO, 0x7, 0x107, 0x37, 0x3f, 0x13f, 0xff],
  oggflac: [STEREO, 0x7, 0x33, 0x607, 0x60f, 0x70f, 0x63f],
};

/** For each channel, the speakers that play it. */
type Places = readonly (readonly string[])[];

/** A layout with one pair of surround speakers has it at the side in some formats, and at the back in others. */
const OTHER_PAIR: Readonly<Record<string, string>> = { BL: 'SL', BR: 'SR', SL: 'BL', SR: 'BR' };

/** The ways to place `speakers`, in two ranks. Only in the second does the back centre stand between two speakers. */
function placings(speakers: readonly string[]): Places[][] {
  const hasBothPairs = speakers.some((speaker) => speakers.includes(OTHER_PAIR[speaker]));
  const namings = hasBothPairs ? [speakers] : [speakers, speakers.map((speaker) => OTHER_PAIR[speaker] ?? speaker)];
  return [
    namings.map((naming) => naming.map((speaker) => [speaker])),
    namings.map((naming) => naming.map((speaker) => (speaker === 'BC' ? ['BL', 'BR'] : [speaker]))),
  ];
}

/** The smallest of `layouts` in which no two channels share a speaker. */
function smallestHolding(
  speakers: readonly string[],
  layouts: readonly number[],
): { channelMask: number; places: Places } | undefined {
  for (const rank of placings(speakers)) {
    for (const channelMask of layouts) {
      const held = speakersOf(channelMask);
      const places = rank.find((each) => held.filter((one) => each.flat().includes(one)).length === each.flat().length);
      if (places) return { channelMask, places };
    }
  }
  return undefined;
}

/** A mask that leaves channels out says nothing that can be trusted. */
function speakersIn({ channels, channelMask = 0 }: AudioInfo): string[] {
  const named = speakersOf(channelMask).slice(0, channels);
  return named.length === channels ? named : speakersOf(USUAL_MASKS[channels] ?? 0);
}

/** `reader` in a layout of the format `name`. Undefined if nothing has to be done. */
export function inLayoutOf(name: string, reader: AudioReader, hasFfmpeg: boolean): AudioReader | undefined {
  const speakers = speakersIn(reader.info);
  if (!Object.hasOwn(LAYOUTS, name) || speakers.length === 0) return undefined;
  const layouts = hasFfmpeg ? LAYOUTS[name] : [STEREO];
  const lack = `The output's format has no layout with just the speakers ${speakers.join(' ')}`;
  const found = smallestHolding(speakers, layouts);
  if (!found) {
    if (speakers.length === 2) {
      return relayedReader(reader, (info) => ({ ...info, channelMask: STEREO }), [`${lack}, so it is stereo.`]);
    }
    // The encoder says that these are too many channels.
    if (speakers.length > speakersOf(layouts[layouts.length - 1]).length) return undefined;
    throw new GlissaError('UNSUPPORTED', `${lack}, and none that holds them all. Mix it down, or write WAV or FLAC.`);
  }
  const { channelMask, places } = found;
  const held = speakersOf(channelMask);
  const gains = held.map((speaker) =>
    places.map((place) => Number(place.includes(speaker)) * (place.length > 1 ? HALF_POWER : 1)),
  );
  const silent = held.filter((speaker) => !places.flat().includes(speaker));
  const changes = [
    ...(silent.length > 0 ? [`${silent.join(' ')} silent`] : []),
    ...(places.flat().length > places.length ? ['BC between BL and BR'] : []),
  ];
  const warnings = changes.length > 0 ? [`${lack}, so it has ${held.join(' ')}, with ${changes.join(' and ')}.`] : [];
  return relayedReader(mixedReader(reader, { gains, channelMask }), (info) => info, warnings);
}
