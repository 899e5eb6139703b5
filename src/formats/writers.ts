import { GlissaError } from '../core/errors.js';
import { checkChoice } from '../core/options.js';
import { type Encoding, foreignCodec } from './audio.js';

export interface OutputFormat {
  /** Without the dot, in lower case. The first is also the format's name. */
  readonly extensions: readonly string[];
  readonly isLossy: boolean;
  load(): Promise<Encoding>;
}

/** The first is the default. */
export const OUTPUT_FORMATS: readonly OutputFormat[] = [
  { extensions: ['wav', 'wave'], isLossy: false, load: async () => (await import('./wav/writer.js')).encoding },
  {
    extensions: ['aiff', 'aif', 'aifc'],
    isLossy: false,
    load: async () => (await import('./aiff/writer.js')).encoding,
  },
  { extensions: ['flac'], isLossy: false, load: async () => (await import('./flac/writer.js')).encoding },
  { extensions: ['mp3'], isLossy: true, load: async () => (await import('./mp3/writer.js')).encoding },
  { extensions: ['ogg', 'oga'], isLossy: true, load: async () => (await import('./ogg/vorbis-writer.js')).encoding },
  { extensions: ['opus'], isLossy: true, load: async () => (await import('./ogg/opus-writer.js')).encoding },
  { extensions: ['m4a'], isLossy: true, load: () => Promise.reject(foreignCodec('AAC in M4A')) },
  { extensions: ['m4b'], isLossy: true, load: () => Promise.reject(foreignCodec('AAC in M4B')) },
  { extensions: ['raw', 'pcm'], isLossy: false, load: async () => (await import('./pcm/raw.js')).encoding },
];

export const FORMAT_NAMES: readonly string[] = /* @__PURE__ */ OUTPUT_FORMATS.map(({ extensions }) => extensions[0]);

export function formatNamed(name: string): OutputFormat {
  return OUTPUT_FORMATS[FORMAT_NAMES.indexOf(checkChoice(name, 'format', FORMAT_NAMES))];
}

/** The format that is named, or else that of the file's `extension`, which starts with its dot or is empty. */
export function formatFor(path: string, extension: string, name: string | undefined): OutputFormat {
  if (name !== undefined) return formatNamed(name);
  const bare = extension.slice(1).toLowerCase();
  const format = bare === '' ? OUTPUT_FORMATS[0] : OUTPUT_FORMATS.find(({ extensions }) => extensions.includes(bare));
  if (format) return format;
  throw new GlissaError(
    'BAD_OPTION',
    `Cannot write ${path}: glissa writes ${FORMAT_NAMES.join(', ')}, not ${bare}. End the name in one of those, such as .wav, or name the format.`,
    { option: 'format' },
  );
}
