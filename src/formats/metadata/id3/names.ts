// The names that ID3 gives to tags and genres.
import { fieldOf } from '../fields.js';

/** Programs know these frames by their ids. */
const KNOWN_BY_ID = /^T(CMP|ENC|EXT|IT[13]|LAN|OAL|OPE|PE[34]|PUB|SO[2ACPT]|SRC)$/;
/** The frames of text or of a link that other formats have no name for. */
export const UNNAMED_FRAME =
  /^(T(OFN|OLY|OWN|PRO|RS[NO]|IPL|MCL|DEN|DTG|CAT|DES|GID|KWD)|W(COM|COP|OA[FS]|ORS|PAY|PUB))$/;
/** Before the description of a comment that has one. */
export const COMMENT_PREFIX = 'COMMENT:';
/** The owner of a recording's id. */
export const MUSICBRAINZ = 'http://musicbrainz.org';
/** What listeners would miss of the frames that are not read. */
export const UNREAD_FRAMES: Readonly<Record<string, string>> = {
  SYTC: 'timed tempo codes (SYTC)',
  POSS: 'the position in a longer recording (POSS)',
  PRIV: "other programs' data (PRIV)",
  POPM: 'the rating',
  GEOB: "other programs' data (GEOB)",
};

/** The name of the tag in a frame of text or of a link, if it is one that we read. */
export function nameOfFrame(id: string): string | undefined {
  if (KNOWN_BY_ID.test(id) || UNNAMED_FRAME.test(id) || id === 'TDAT') return id;
  const field = fieldOf(id);
  return field?.id3 === id ? field.name : undefined;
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
    TT1: 'TIT1',
    TT3: 'TIT3',
    TP3: 'TPE3',
    TP4: 'TPE4',
    TBP: 'TBPM',
    TKE: 'TKEY',
    TRC: 'TSRC',
    TPB: 'TPUB',
    TEN: 'TENC',
    TCP: 'TCMP',
    TXT: 'TEXT',
    TXX: 'TXXX',
    SLT: 'SYLT',
    ETC: 'ETCO',
    GEO: 'GEOB',
    ULT: 'USLT',
    TORY: 'TDOR',
    IPLS: 'TIPL',
    PIC: 'APIC',
    TDRC: 'TYER',
  }),
);

/** The unit of the times in SYLT and ETCO. */
export const IN_MILLISECONDS = 2;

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
