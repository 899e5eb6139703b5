import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { basename, dirname, join } from 'node:path';
import { GlissaError } from '../../core/errors.js';
import { type AudioSpec, describeLayout } from '../../formats/audio.js';
import type { ByteSink, ByteSource } from '../../formats/bytes.js';

const HOW_TO_GET =
  'Install it (apt install ffmpeg, brew install ffmpeg or winget install ffmpeg) and put it on the PATH, ' +
  'or name it in GLISSA_FFMPEG.';
/** Enough for the description of any input, and the first complaints. */
const MAX_LOG_CHARACTERS = 2 ** 20;
const SHARED_WORDS = {
  ffmpeg: ['-hide_banner', '-nostats', '-nostdin', '-loglevel', 'level+verbose'],
  ffprobe: ['-loglevel', 'level+error'],
};
/** Containers that hold their own audio. FFmpeg also takes playlists, which would make it open other files. */
const DEMUXERS =
  'aac,ac3,adx,aiff,amr,amrnb,amrwb,ape,apc,asf,au,avi,avr,caf,dsf,dts,dtshd,eac3,flac,flv,iff,ircam,loas,matroska,' +
  'mlp,mmf,mov,mp3,mpc,mpc8,mpeg,mpegts,mxf,nistsphere,nut,ogg,oma,qcp,rm,shn,sox,tak,truehd,tta,voc,vqf,w64,wav,' +
  'wv,wve,xwma';

export type Program = keyof typeof SHARED_WORDS;

/** `file:` keeps a name with a colon or a dash from being taken for anything else. */
export function inputWords(path: string): string[] {
  return ['-protocol_whitelist', 'file', '-format_whitelist', DEMUXERS, '-i', `file:${path}`];
}

/** ffprobe lies beside the FFmpeg that is named, under a name like its own. */
function commandOf(program: Program): string {
  const named = process.env.GLISSA_FFMPEG;
  if (!named || program === 'ffmpeg') return named || program;
  const name = basename(named);
  return /ffmpeg/i.test(name) ? join(dirname(named), name.replace(/ffmpeg/i, program)) : program;
}

const NAMED_COUNTS: Readonly<Record<string, number>> = {
  mono: 1,
  stereo: 2,
  downmix: 2,
  quad: 4,
  hexagonal: 6,
  octagonal: 8,
};

/** Older releases give a mask, and newer ones a name, such as `5.1(side)` or `3 channels`. */
function channelsIn(layout: string): number {
  if (layout.startsWith('0x')) return Number(layout).toString(2).replaceAll('0', '').length;
  const [name] = layout.split(/[ (]/);
  return NAMED_COUNTS[name] ?? name.split('.').reduce((sum, count) => sum + (Number(count) || 0), 0);
}

/** One run of the user's FFmpeg. It ends by itself if we die, since its pipes then close. */
export class Ffmpeg {
  /** What it has printed so far. Each line has its level in brackets. */
  log = '';
  /** Those that its input's audio has had so far, in order, by their descriptions. */
  readonly layouts = new Map<string, Pick<AudioSpec, 'sampleRate' | 'channels'>>();
  /** Whether it ended well. */
  readonly ended: Promise<boolean>;
  private readonly child: ChildProcessWithoutNullStreams;

  /** `missing` makes the error for a machine without it, from the advice on getting it. */
  static async start(
    words: readonly string[],
    missing: (advice: string) => GlissaError,
    program: Program = 'ffmpeg',
  ): Promise<Ffmpeg> {
    const child = spawn(commandOf(program), [...SHARED_WORDS[program], ...words], { windowsHide: true });
    await once(child, 'spawn').catch((cause: NodeJS.ErrnoException) => {
      if (cause.code === 'ENOENT' || cause.code === 'EACCES') throw missing(HOW_TO_GET);
      throw new GlissaError('IO', `Cannot start FFmpeg: ${cause.message}.`, { cause });
    });
    return new Ffmpeg(child);
  }

  private constructor(child: ChildProcessWithoutNullStreams) {
    this.child = child;
    this.ended = new Promise((resolve) => child.on('close', (status) => resolve(status === 0)));
    let rest = '';
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      const lines = (rest + text).split('\n');
      rest = (lines.pop() ?? '').slice(0, MAX_LOG_CHARACTERS);
      for (const line of lines) this.note(line);
    });
    child.stderr.on('end', () => this.note(rest));
    // If it stops reading, its status and its log say why.
    child.stdin.on('error', () => {});
  }

  /** A decoder may be verbose about every packet, which would leave no room for complaints. */
  private note(line: string): void {
    const verbose = /^(?:\[[^\]]*\] )*\[verbose\] (?:tb:\S+ samplefmt:\S+ samplerate:(\d+) chlayout:(.*\S))?/.exec(
      line,
    );
    if (!verbose && this.log.length < MAX_LOG_CHARACTERS) this.log += `${line}\n`;
    if (!verbose?.[1]) return;
    const layout = { sampleRate: Number(verbose[1]), channels: channelsIn(verbose[2]) };
    this.layouts.set(describeLayout(layout), layout);
  }

  /** Its first complaint, without the marks of where that came from. */
  get complaint(): string | undefined {
    // An encoder's options are missing with it.
    const lacking = /\] Unrecognized option 'mapping_family'/.test(this.log)
      ? 'libopus'
      : /\] Unknown encoder '(\w+)'/.exec(this.log)?.[1];
    if (lacking) return `it was built without ${lacking}. Install another build, or name one in GLISSA_FFMPEG`;
    const line = /^(?:\[[^\]\n]*\] )*\[(?:error|fatal)\] +(?:file:.*: )?(.+)$/m.exec(this.log)?.[1];
    return line?.replace(/\p{Cc}+/gu, ' ').replace(/[. ]+$/, '');
  }

  /** Why it could not finish its output, as on a full disk. Some releases say so and still exit with 0. */
  get writeFault(): string | undefined {
    return /\[error\] Error (?:writing trailer|closing file).*: ([^:\n]+?)\s*$/m.exec(this.log)?.[1];
  }

  /** Waits until it has described its input, or has ended. */
  async described(): Promise<void> {
    const { stderr } = this.child;
    await new Promise((resolve) => {
      const look = (): void => {
        if (/^\[info\] Output #0/m.test(this.log) || this.log.length >= MAX_LOG_CHARACTERS) resolve(undefined);
      };
      stderr.on('data', look).on('close', resolve);
      look();
    });
  }

  /** Its standard output. Call it at once: Node drops what nobody reads of a child that has ended. */
  source(): ByteSource {
    const chunks: AsyncIterator<Uint8Array> = this.child.stdout[Symbol.asyncIterator]();
    let next = chunks.next();
    let rest: Uint8Array = new Uint8Array(0);
    next.catch(() => {});
    return {
      sizeBytes: undefined,
      async read(target) {
        if (rest.length === 0) {
          rest = (await next).value ?? rest;
          next = chunks.next();
          next.catch(() => {});
        }
        const count = Math.min(rest.length, target.length);
        target.set(rest.subarray(0, count));
        rest = rest.subarray(count);
        return count;
      },
    };
  }

  /** Its standard input. `failure` makes the error for when it has stopped reading. */
  sink(failure: () => GlissaError): ByteSink {
    return {
      write: async (bytes) => {
        const error = await new Promise((resolve) => this.child.stdin.write(new Uint8Array(bytes), resolve));
        if (!error) return;
        await this.ended;
        throw failure();
      },
      replaceHead: async () => false,
    };
  }

  endInput(): void {
    this.child.stdin.end();
  }

  stop(): void {
    this.child.kill('SIGKILL');
    this.child.stdout.destroy();
  }
}
