// The names that ID3 gives to tags and genres.

/** The frames that have a common name, and then those that Vorbis comments have a key for. */
export const FRAME_NAMES: ReadonlyMap<string, string> = new Map([
  ['TIT2', 'title'],
  ['TPE1', 'artist'],
  ['TALB', 'album'],
  ['TRCK', 'track'],
  ['TYER', 'date'],
  ['TCON', 'genre'],
  ['COMM', 'comment'],
  ['TCOP', 'copyright'],
  ['TSSE', 'software'],
  ['TPE2', 'ALBUMARTIST'],
  ['TCOM', 'COMPOSER'],
  ['TPOS', 'DISCNUMBER'],
]);

/** Text frames that go by their own id. Length, tempo, key and loudness are not here: an output would belie them. */
export const OTHER_TEXT_FRAME = /^T(CMP|ENC|EXT|IT[13]|LAN|OAL|OPE|PE[34]|PUB|SO[2ACPT]|SRC)$/;

const FRAME_IDS = new Map([...FRAME_NAMES].map(([id, name]) => [name, id]));

/** The frame that holds the tag of this name, if there is one. */
export function frameIdOf(name: string): string | undefined {
  return FRAME_IDS.get(name) ?? (OTHER_TEXT_FRAME.test(name) ? name : undefined);
}

/** The ids of versions 2.2 and 2.4 that version 2.3 spells differently. */
export const ID_IN_V23: ReadonlyMap<string, string> = new Map(
  Object.entries({
    TT2: 'TIT2',
    TP1: 'TPE1',
    TP2: 'TPE2',
    TAL: 'TALB',
    TRK: 'TRCK',
    TPA: 'TPOS',
    TCM: 'TCOM',
    TYE: 'TYER',
    TDA: 'TDAT',
    TCO: 'TCON',
    COM: 'COMM',
    TCR: 'TCOP',
    TSS: 'TSSE',
    PIC: 'APIC',
    TDRC: 'TYER',
  }),
);

/** A picture's type. */
export const FRONT_COVER = 3;

/** By number: the 80 of ID3v1, and then those that Winamp added. Number 133 has its present name. */
export const GENRES: readonly string[] = `Blues,Classic Rock,Country,Dance,Disco,Funk,Grunge,Hip-Hop,Jazz,Metal
New Age,Oldies,Other,Pop,R&B,Rap,Reggae,Rock,Techno,Industrial
Alternative,Ska,Death Metal,Pranks,Soundtrack,Euro-Techno,Ambient,Trip-Hop,Vocal,Jazz+Funk
Fusion,Trance,Classical,Instrumental,Acid,House,Game,Sound Clip,Gospel,Noise
Alternative Rock,Bass,Soul,Punk,Space,Meditative,Instrumental Pop,Instrumental Rock,Ethnic,Gothic
Darkwave,Techno-Industrial,Electronic,Pop-Folk,Eurodance,Dream,Southern Rock,Comedy,Cult,Gangsta
Top 40,Christian Rap,Pop/Funk,Jungle,Native American,Cabaret,New Wave,Psychedelic,Rave,Showtunes
Trailer,Lo-Fi,Tribal,Acid Punk,Acid Jazz,Polka,Retro,Musical,Rock & Roll,Hard Rock
Folk,Folk-Rock,National Folk,Swing,Fast Fusion,Bebop,Latin,Revival,Celtic,Bluegrass
Avantgarde,Gothic Rock,Progressive Rock,Psychedelic Rock,Symphonic Rock,Slow Rock,Big Band,Chorus,Easy Listening,Acoustic
Humour,Speech,Chanson,Opera,Chamber Music,Sonata,Symphony,Booty Bass,Primus,Porn Groove
Satire,Slow Jam,Club,Tango,Samba,Folklore,Ballad,Power Ballad,Rhythmic Soul,Freestyle
Duet,Punk Rock,Drum Solo,A Cappella,Euro-House,Dance Hall,Goa,Drum & Bass,Club-House,Hardcore
Terror,Indie,BritPop,Afro-Punk,Polsk Punk,Beat,Christian Gangsta Rap,Heavy Metal,Black Metal,Crossover
Contemporary Christian,Christian Rock,Merengue,Salsa,Thrash Metal,Anime,JPop,Synthpop,Abstract,Art Rock
Baroque,Bhangra,Big Beat,Breakbeat,Chillout,Downtempo,Dub,EBM,Eclectic,Electro
Electroclash,Emo,Experimental,Garage,Global,IDM,Illbient,Industro-Goth,Jam Band,Krautrock
Leftfield,Lounge,Math Rock,New Romantic,Nu-Breakz,Post-Punk,Post-Rock,Psytrance,Shoegaze,Space Rock
Trop Rock,World Music,Neoclassical,Audiobook,Audio Theatre,Neue Deutsche Welle,Podcast,Indie Rock,G-Funk,Dubstep
Garage Rock,Psybient`.split(/[,\n]/);
