// Keeps the audio thread's copy of one source to what the page wants: decodes the most urgent cell that it lacks, and
// drops what is no longer needed.
import { GlissaError, toErrorData } from '../../core/errors.js';
import { isForeign } from '../../formats/audio.js';
import { ESTIMATED } from '../../formats/seek/seek-cache.js';
import { AudioFile } from './audio-file.js';
import type { BufferPlan, FeedCommand, FromWorker, Span } from './messages.js';
import { CELL_FRAMES, Run } from './run.js';

/** A run that is this near goes on to a cell sooner than a new one could seek there. */
const NEAR_CELLS = 4;
/** A run that starts nearer than this to what is held only carries that on, forwards or by a block backwards. */
const JUMP_CELLS = 16;
/** Each holds a decoder. */
const MAX_RUNS = 6;
/** The readers' warnings that audio was lost. */
const LOSS = /damaged|cut short|left out|stops after/;

function explained(error: unknown): GlissaError {
  if (isForeign(error) && error.cause.name) {
    const advice = 'Give it WAV, FLAC, MP3, Vorbis, Opus or AAC, or a buffer from decodeAudioData.';
    return new GlissaError('UNSUPPORTED', `The player cannot play ${error.cause.name} from a file. ${advice}`);
  }
  return error instanceof GlissaError ? error : new GlissaError('RUNTIME', `The file could not be decoded: ${error}`);
}

export class SourceLoader {
  private readonly source: number;
  private readonly post: (message: FromWorker) => void;
  private file: AudioFile | undefined;
  private sampleRate = 0;
  private frames = 0;
  private mayGoOn = false;
  private bufferPlan: BufferPlan = { fetched: [], kept: [] };
  /** Of the buffer plan, until it is met. */
  private serial: number | undefined;
  private readonly held = new Set<number>();
  /** Held back so that the playhead's first second comes at once, and does not sound in scraps. */
  private outbox: FeedCommand[] = [];
  /** The one that was used last comes last. */
  private runs: Run[] = [];
  private hasFailed = false;
  private readonly toldWarnings = new Set<string>();

  constructor(source: number, post: (message: FromWorker) => void) {
    this.source = source;
    this.post = post;
  }

  async open(given: string | Blob): Promise<void> {
    try {
      const file = await AudioFile.open(given, (error) => this.reportError(error, false));
      const { download } = file;
      const format = await file.format();
      this.file = file;
      ({ sampleRate: this.sampleRate, frames: this.frames, mayGoOn: this.mayGoOn } = format);
      this.post({ type: 'format', source: this.source, ...format });
      if (download?.sizeBytes !== undefined) this.reopen(file);
      else if (download) download.onWhole = () => this.reopen(file);
    } catch (error) {
      this.reportError(error, true);
    }
  }

  want(bufferPlan: BufferPlan, serial: number, retries: boolean): void {
    [this.bufferPlan, this.serial] = [bufferPlan, serial];
    this.hasFailed &&= !retries;
    const kept = [...bufferPlan.kept, ...bufferPlan.fetched].map((span) => this.cellsOf(span));
    const isKept = (cell: number, spare = 0): boolean =>
      kept.some(([first, last]) => first - spare <= cell && cell <= last + spare);
    for (const cell of this.held) if (!isKept(cell)) this.drop(cell);
    this.closeRuns((run) => !isKept(run.cell, NEAR_CELLS));
    this.plan();
  }

  /** A download has ended: now its length can be found, and a seek need not decode its way there. */
  private async reopen(file: AudioFile): Promise<void> {
    this.closeRuns((run) => run.cell === run.firstCell && run.cell > NEAR_CELLS);
    this.plan();
    try {
      const { frames, mayGoOn } = await file.format();
      this.setLength(frames, mayGoOn);
    } catch (error) {
      this.reportError(error, false);
    }
    this.plan();
  }

  /** The first and the last. The cell in which the end should lie is among them, since only decoding it tells. */
  private cellsOf([from, to]: Span): Span {
    const endFrame = this.mayGoOn ? Infinity : this.frames;
    const cellAt = (seconds: number): number => Math.floor(Math.min(seconds * this.sampleRate, endFrame) / CELL_FRAMES);
    return from * this.sampleRate > endFrame ? [0, -1] : [cellAt(Math.max(0, from)), cellAt(to)];
  }

  private firstMissing(spans: readonly Span[]): number | undefined {
    for (const span of spans) {
      const [first, last] = this.cellsOf(span);
      for (let cell = first; cell <= last; cell++) if (!this.held.has(cell)) return cell;
    }
    return undefined;
  }

  private plan(): void {
    const { file, source, serial, bufferPlan } = this;
    if (this.hasFailed || this.firstMissing(bufferPlan.fetched.slice(0, 1)) === undefined) {
      for (const command of this.outbox.splice(0)) this.post(command);
    }
    if (!file || this.hasFailed) return;
    const cell = this.firstMissing(bufferPlan.fetched);
    if (cell === undefined) {
      if (serial !== undefined) this.post({ type: 'supplied', source, serial });
      this.serial = undefined;
      return;
    }
    const near = this.runs.filter((each) => each.cell <= cell && cell <= each.cell + NEAR_CELLS);
    const run = near.sort((a, b) => b.cell - a.cell)[0] ?? new Run(file, cell);
    this.runs = [...this.runs.filter((each) => each !== run), run];
    if (this.runs.length > MAX_RUNS) this.runs.shift()?.close();
    if (!run.isBusy) this.step(run);
  }

  private async step(run: Run): Promise<void> {
    run.isBusy = true;
    try {
      const channelData = await run.decodeCell();
      if (!run.isClosed) this.take(run, channelData);
    } catch (error) {
      if (!run.isClosed) {
        this.hasFailed = true;
        this.reportError(error, true);
        this.closeRuns((each) => each === run);
      }
    }
    run.isBusy = false;
    if (run.isClosed) run.close();
    this.plan();
  }

  private take(run: Run, channelData: Float32Array[]): void {
    const { source, held } = this;
    const cell = run.cell++;
    const startFrame = cell * CELL_FRAMES;
    const { wholeFrames, warnings = [] } = run.excerpt ?? {};
    if (wholeFrames !== undefined) {
      this.setLength(wholeFrames, false);
      this.closeRuns((each) => each === run);
    } else if (startFrame + CELL_FRAMES > this.frames) this.setLength(startFrame + 2 * CELL_FRAMES, true);
    const isJump = cell === run.firstCell && ![...held].some((each) => Math.abs(each - cell) <= JUMP_CELLS);
    if (isJump && warnings.includes(ESTIMATED)) this.post({ type: 'estimate', source });
    for (const warning of warnings) {
      if (!LOSS.test(warning) || this.toldWarnings.has(warning)) continue;
      this.toldWarnings.add(warning);
      this.reportError(new GlissaError('BAD_FILE', `The file does not play in full. ${warning}`), false);
    }
    if (!held.has(cell)) this.outbox.push({ type: 'piece', source, startFrame, channelData });
    held.add(cell);
  }

  private setLength(frames: number, mayGoOn: boolean): void {
    const { source, sampleRate } = this;
    if (frames === this.frames && mayGoOn === this.mayGoOn) return;
    // The old end's cell may be short.
    const firstStale = Math.floor(Math.min(frames, this.frames) / CELL_FRAMES);
    for (const cell of this.held) if (cell >= firstStale) this.held.delete(cell);
    [this.frames, this.mayGoOn] = [frames, mayGoOn];
    this.outbox.push({ type: 'open', source, sampleRate, frames, mayGoOn });
  }

  private drop(cell: number): void {
    this.held.delete(cell);
    const startFrame = cell * CELL_FRAMES;
    this.outbox.push({ type: 'drop', source: this.source, startFrame, endFrame: startFrame + CELL_FRAMES });
  }

  private closeRuns(isOver: (run: Run) => boolean): void {
    for (const run of this.runs) if (isOver(run)) run.close();
    this.runs = this.runs.filter(({ isClosed }) => !isClosed);
  }

  private reportError(error: unknown, stops: boolean): void {
    this.post({ type: 'error', source: this.source, error: toErrorData(explained(error)), stops });
  }
}
