// What each format calls a tag. Ours are the names of Vorbis comments, but for the common ones in lower case.
import { type Tags, tagValues } from './tags.js';

export interface Field {
  readonly name: string;
  readonly id3?: string;
  readonly mp4?: string;
  /** Its name as a user's own text in ID3 and MP4, where it has no frame or atom. */
  readonly freeName?: string;
}

/** The name, the ID3 frame, the MP4 atom, the free name, and then other spellings. */
const TABLE = `title|TIT2|©nam
artist|TPE1|©ART
album|TALB|©alb
track|TRCK|trkn||TRACKNUMBER|PART_NUMBER
date|TYER|©day||YEAR|DATE_RELEASED|DATE_RECORDED
genre|TCON|©gen
comment|COMM|©cmt
copyright|TCOP|cprt
software|TSSE|©too||ENCODER
ALBUMARTIST|TPE2|aART||ALBUM ARTIST|ALBUM_ARTIST
COMPOSER|TCOM|©wrt
DISCNUMBER|TPOS|disk||DISC
TRACKTOTAL||||TOTALTRACKS|TOTAL_PARTS
DISCTOTAL||||TOTALDISCS
LYRICS|USLT|©lyr||UNSYNCEDLYRICS
BPM|TBPM|tmpo||TEMPO|TMPO
INITIALKEY|TKEY||initialkey|KEY|INITIAL_KEY|INITIAL KEY
ISRC|TSRC
COMPILATION|TCMP|cpil
ENCODEDBY|TENC|©enc||ENCODED_BY|ENCODED-BY
LYRICIST|TEXT
GROUPING|TIT1|©grp
SUBTITLE|TIT3
LANGUAGE|TLAN
ORIGINALALBUM|TOAL
ORIGINALARTIST|TOPE
ORIGINALDATE|TDOR
RELEASEDATE|TDRL
CONDUCTOR|TPE3
REMIXER|TPE4
LABEL|TPUB|||PUBLISHER|ORGANIZATION
MEDIA|TMED
MOOD|TMOO
DISCSUBTITLE|TSST
TITLESORT|TSOT|sonm
ARTISTSORT|TSOP|soar
ALBUMSORT|TSOA|soal
ALBUMARTISTSORT|TSO2|soaa
COMPOSERSORT|TSOC|soco
WEBSITE|WOAR
WORK||©wrk
MOVEMENTNAME||©mvn
DESCRIPTION||desc
SYNOPSIS||ldes
SHOW||tvsh
NARRATOR||©nrt
MEDIA_TYPE||stik
ITUNESADVISORY||rtng
GAPLESS_PLAYBACK||pgap
MUSICBRAINZ_TRACKID|UFID||MusicBrainz Track Id
MUSICBRAINZ_RELEASETRACKID|||MusicBrainz Release Track Id
MUSICBRAINZ_ALBUMID|||MusicBrainz Album Id
MUSICBRAINZ_ARTISTID|||MusicBrainz Artist Id
MUSICBRAINZ_ALBUMARTISTID|||MusicBrainz Album Artist Id
MUSICBRAINZ_RELEASEGROUPID|||MusicBrainz Release Group Id
MUSICBRAINZ_WORKID|||MusicBrainz Work Id
MUSICBRAINZ_DISCID|||MusicBrainz Disc Id
RELEASESTATUS|||MusicBrainz Album Status
RELEASETYPE|||MusicBrainz Album Type
RELEASECOUNTRY|||MusicBrainz Album Release Country
ACOUSTID_ID|||Acoustid Id`;

const BY_SPELLING = new Map<string, Field>();
export const FIELDS: readonly Field[] = TABLE.split('\n').map((row) => {
  const [name, id3, mp4, freeName, ...others] = row.split('|');
  const field = { name, id3: id3 || undefined, mp4: mp4 || undefined, freeName: freeName || undefined };
  for (const spelling of [name, id3, freeName, ...others]) if (spelling) BY_SPELLING.set(spelling.toUpperCase(), field);
  return field;
});

export function fieldOf(spelling: string): Field | undefined {
  return BY_SPELLING.get(spelling.toUpperCase());
}

/** For the formats whose keys are free words in any case: APE, Matroska, and FFmpeg's own. */
export function nameOfKey(key: string): string {
  return fieldOf(key)?.name ?? key.toUpperCase();
}

/** These measure the input's loudness, length or coding, so they would be wrong in an output. */
const STALE_NAME = new RegExp(
  '^((REPLAYGAIN|R128|MP3GAIN|NUMBER_OF|_STATISTICS)_.*|ACCURATERIP.*|ACOUSTID.FINGERPRINT|' +
    'ITUN(SMPB|NORM|MOVI)|T(LEN|SIZ|DLY|FLT)|LENGTH|(DURATION|BPS)(-[A-Z]{3})?|ENCOD(ER|ING).?(OPTIONS|SETTINGS|PARAMS))$',
  'i',
);

export function isStale(name: string): boolean {
  return STALE_NAME.test(name);
}

export interface Entry {
  readonly name: string;
  /** Of two spellings of one field, only the first has it. */
  readonly field?: Field;
  readonly values: readonly string[];
}

/** The tags that an output gets. */
export function entriesOf(tags: Tags): Entry[] {
  const taken = new Set<Field | undefined>();
  return [...tags].flatMap(([name, value]) => {
    const values = tagValues(value).filter((text) => text !== '');
    if (isStale(name) || values.length === 0) return [];
    const spelled = fieldOf(name);
    const isSecond = taken.has(spelled) || (spelled && spelled.name !== name && tags.has(spelled.name));
    if (isSecond) return [{ name, values }];
    taken.add(spelled);
    return [{ name, field: spelled, values }];
  });
}

export const TOTALS: ReadonlyMap<string, string> = new Map([
  ['track', 'TRACKTOTAL'],
  ['DISCNUMBER', 'DISCTOTAL'],
]);

/** For ID3 and MP4, which hold a track or a disc together with their total, as in `3/12`. */
export function withTotalsJoined(entries: readonly Entry[]): readonly Entry[] {
  let joined = entries;
  for (const names of TOTALS) {
    const [part, total] = names.map((name) =>
      entries.find(({ field, values }) => field?.name === name && /^\d+$/.test(values.join())),
    );
    if (!part || !total) continue;
    const both = { ...part, values: [`${part.values[0]}/${total.values[0]}`] };
    joined = joined.filter((entry) => entry !== total).map((entry) => (entry === part ? both : entry));
  }
  return joined;
}

/** The name to write as a user's own text, and back. */
export function freeNameOf({ name, field }: Entry): string {
  return field?.freeName ?? (field?.id3 === name ? field.name : name);
}

export function nameOfFree(freeName: string): string {
  const field = fieldOf(freeName);
  const isOwn = [field?.name, field?.freeName].some((name) => name?.toUpperCase() === freeName.toUpperCase());
  return field && isOwn ? field.name : freeName;
}
