import type { AudioClip } from 'glissa';
import type { DecodedAudio } from 'glissa/formats';
import { context } from '../audio/context.js';
import { state, update } from '../state.js';
import { checkLength, checkSize, checkStatedLength } from './limits.js';
import { cancelTask, startTask, type Task } from './tasks.js';

type Opened = AudioClip & Partial<Pick<DecodedAudio, 'tags' | 'bitDepth' | 'warnings'>>;

/** How WAV, AIFF and FLAC begin. */
const OWN_FORMATS = /^(RIFF|RIFX|RF64|BW64|FORM|fLaC)/;
/** In a wider view the notes are too narrow for their names. */
const FIRST_VIEW_SECONDS = 30;
const PIECE_NAME = 'Étude in A minor';

async function decodeInBrowser(bytes: ArrayBuffer): Promise<AudioClip> {
  const buffer = await context.decodeAudioData(bytes);
  const channelData = Array.from({ length: buffer.numberOfChannels }, (_, channel) => buffer.getChannelData(channel));
  return { sampleRate: buffer.sampleRate, channelData };
}

async function decode(file: Blob, task: Task): Promise<Opened> {
  checkSize(file.size);
  const bytes = await file.arrayBuffer();
  let failure: unknown = new Error('It is not audio that this browser reads. Try WAV, FLAC or MP3.');
  if (OWN_FORMATS.test(await file.slice(0, 4).text())) {
    try {
      return await task.run('decode', bytes);
    } catch (error) {
      // A WAV file may hold a codec that only the browser has.
      task.signal.throwIfAborted();
      failure = error;
    }
  }
  await checkStatedLength(file);
  return decodeInBrowser(bytes).catch(() => Promise.reject(failure));
}

/** What is open stays until the new recording is whole. */
function open(name: string, read: (task: Task) => Promise<Opened>): Promise<void> {
  return startTask('open', `Cannot open ${name}.`, async (task) => {
    const { sampleRate, channelData, tags = {}, bitDepth = 16, warnings = [] } = await read(task);
    const clip = { sampleRate, channelData };
    const durationSeconds = channelData[0].length / sampleRate;
    checkLength(durationSeconds);
    const envelope = await task.run('envelope', clip);
    cancelTask('export');
    update({
      recording: { name, clip, durationSeconds, envelope, tags, bitDepth: Number(bitDepth) <= 16 ? 16 : 24 },
      analysis: undefined,
      corrected: undefined,
      correction: { ...state.correction, isOn: false },
      view: { startSeconds: 0, endSeconds: Math.min(durationSeconds, FIRST_VIEW_SECONDS) },
      loop: undefined,
      isLooping: false,
      markerSeconds: [],
      isPlaying: false,
      isComparing: false,
      notice: warnings.length > 0 ? { text: warnings.join(' '), isError: false } : undefined,
    });
    void startTask('analyse', 'Cannot find its pitch and tempo.', async ({ run }) => {
      update({ analysis: await run('analyse', clip) });
    });
  });
}

export function openFile(file: File): Promise<void> {
  return open(file.name, (task) => decode(file, task));
}

export function chooseFile(): void {
  document.getElementById('file')?.click();
}

export function openPiece(): Promise<void> {
  return open(PIECE_NAME, ({ run }) => run('piece', undefined));
}

/** `glissa studio FILE` writes the file's name into the page, percent-encoded, and serves it as `recording`. */
export function openFirst(servedName: string | undefined): Promise<void> {
  if (!servedName) return openPiece();
  return open(decodeURIComponent(servedName), async (task) => {
    const response = await fetch('recording', { signal: task.signal });
    if (!response.ok) throw new Error(await response.text());
    checkSize(Number(response.headers.get('content-length')));
    return decode(await response.blob(), task);
  });
}
