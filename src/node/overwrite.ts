// Which files an output may replace. Every output file passes through here, before its work and again after it.
import { type BigIntStats, createReadStream } from 'node:fs';
import { GlissaError, named, phrase } from '../core/errors.js';
import { systemCode } from './errors.js';

/** What an output holds. Only `text` may go to a terminal. */
export type OutputKind = 'audio' | 'text' | 'binary';

/** A file that holds something, where an output is to go. */
export interface FileInTheWay {
  readonly path: string;
  /** Whether it came, or changed, during the work. */
  readonly isLate: boolean;
  /** As `isOwnOutput`. */
  isOwn(): Promise<boolean>;
}

export interface Consent {
  /** By default only glissa's own outputs are replaced. */
  mayReplace?(file: FileInTheWay): boolean | Promise<boolean>;
}

export const REPLACE_ANY: Consent = { mayReplace: () => true };

/** Whether glissa wrote the file, and it is audio only if the new output is. One that cannot be read is not. */
export async function isOwnOutput(path: string, kind: OutputKind): Promise<boolean> {
  try {
    return kind === 'audio'
      ? await (await import('./own-mark.js')).writtenByGlissa(path)
      : (await import('./own-data.js')).isOwnData(path);
  } catch (error) {
    if (systemCode(error) === undefined) throw error;
    return false;
  }
}

const isRaw = (path: string): boolean => /\.(raw|pcm)$/i.test(path);

async function digestOf(path: string): Promise<string> {
  const hash = (await import('node:crypto')).createHash('sha256');
  for await (const bytes of createReadStream(path)) hash.update(bytes);
  return hash.digest('hex');
}

/** Why a file is not replaced unasked. */
function inTheWayText({ path, isLate }: FileInTheWay, kind: OutputKind): string {
  if (isLate) return `${path} was written by something else during the work.`;
  if (kind !== 'audio') return `${path} is already there, and is not an earlier output of this kind.`;
  return isRaw(path)
    ? `${path} is already there, with other samples, and raw PCM does not show who wrote it.`
    : `${path} is already there, and is not marked as audio that glissa wrote.`;
}

/** Guards one output's path. */
export class OverwriteGuard {
  private readonly path: string;
  private readonly kind: OutputKind;
  private readonly consent: Consent;
  /** The file as it was at the last look. Undefined before the first. */
  private seen: string | undefined;

  constructor(path: string, kind: OutputKind, consent: Consent) {
    this.path = path;
    this.kind = kind;
    this.consent = consent;
  }

  /** `stats` are those of what is there now. `newPath` holds the output, once that is whole. */
  async check(stats: BigIntStats | undefined, newPath?: string): Promise<void> {
    const { path, kind, consent, seen } = this;
    // Raw PCM has no place for a mark. So it is judged after the work, and is an earlier output if it has the same bytes.
    const isUnmarked = kind === 'audio' && isRaw(path);
    if (isUnmarked && newPath === undefined) return;
    // An empty file, as mktemp makes, has nothing to lose.
    this.seen = stats?.isFile() && stats.size > 0 ? `${stats.ino} ${stats.size} ${stats.mtimeNs}` : '';
    if (this.seen === '' || this.seen === seen) return;
    const isOwn = async (): Promise<boolean> =>
      isUnmarked && newPath ? (await digestOf(path)) === (await digestOf(newPath)) : isOwnOutput(path, kind);
    const file = { path, isLate: seen !== undefined, isOwn };
    if (await (consent.mayReplace ? consent.mayReplace(file) : file.isOwn())) return;
    const message = phrase`${inTheWayText(file, kind)} Name another output, or give ${named('overwrite')} to replace it.`;
    throw new GlissaError('BAD_OPTION', message, { option: 'overwrite' });
  }
}
