import type { AudioClip } from 'glissa';
import { context } from '../audio/context.js';
import { NEW_VISIT, type Recording, state, update } from '../state.js';
import { statedSecondsOf, warningOf } from './damage.js';
import { checkLength, checkReadAtOnce } from './limits.js';
import { goToStart } from './practice.js';
import { lastPractice } from './remember.js';
import { cancelTask, startTask, type Task } from './tasks.js';

type Opened = Omit<Recording, 'name'> & { readonly warning?: string };

/** In a wider view the notes are too narrow for their names. */
const FIRST_VIEW_SECONDS = 30;
const PIECE_NAME = 'Étude in A minor';
const NOT_AUDIO = 'It is not audio that this browser reads. Try WAV, FLAC or MP3.';

async function openedClip(clip: AudioClip, { run }: Task): Promise<Opened> {
  const { sampleRate, channelData } = clip;
  const durationSeconds = channelData[0].length / sampleRate;
  const envelope = await run('envelope', { clip });
  return { clip, sampleRate, channels: channelData.length, durationSeconds, envelope, tags: {}, bitDepth: 16 };
}

/** The browser converts it to the sound card's rate, and does not tell the file's. */
async function readInBrowser(file: Blob, task: Task, failure: Error): Promise<Opened> {
  const statedSeconds = await statedSecondsOf(file);
  const isUnknown = failure.message.includes('not audio in a known format');
  checkReadAtOnce(file.size, statedSeconds);
  const buffer = await context
    .decodeAudioData(await file.arrayBuffer())
    .catch(() => Promise.reject(isUnknown ? new Error(NOT_AUDIO) : failure));
  const channelData = Array.from({ length: buffer.numberOfChannels }, (_, channel) => buffer.getChannelData(channel));
  return { ...(await openedClip({ sampleRate: buffer.sampleRate, channelData }, task)), sampleRate: undefined };
}

async function read(file: Blob, task: Task): Promise<Opened> {
  await file
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => Promise.reject(new Error('It is a folder, or it has been moved. Choose an audio file.')));
  if (file.size === 0) throw new Error('It is empty.');
  try {
    const decoded = await task.run('decode', { file });
    const bitDepth = Number(decoded.bitDepth ?? 16) <= 16 ? 16 : 24;
    return { ...decoded, file, bitDepth, warning: await warningOf(file, decoded) };
  } catch (error) {
    // It may be of a format that only the browser has.
    task.signal.throwIfAborted();
    return readInBrowser(file, task, error as Error);
  }
}

export function analyse(): void {
  const clip = state.recording?.clip;
  cancelTask('analyse');
  if (!clip) return;
  void startTask('analyse', 'Cannot find its pitch and tempo.', async ({ run }) => {
    update({ analysis: await run('analyse', { clip }) });
  });
}

/** What is open stays until the new recording is whole. */
function open(name: string, readIt: (task: Task) => Promise<Opened>): Promise<void> {
  return startTask('open', `Cannot open ${name}.`, async (task) => {
    const { warning, ...opened } = await readIt(task);
    task.signal.throwIfAborted();
    checkLength(opened.durationSeconds);
    const recording = { ...opened, name };
    update({
      ...NEW_VISIT,
      ...lastPractice(recording),
      recording,
      view: { startSeconds: 0, endSeconds: Math.min(recording.durationSeconds, FIRST_VIEW_SECONDS) },
      notice: warning ? { text: warning, kind: 'warning' } : undefined,
    });
    goToStart();
    analyse();
  });
}

export function openFile(file: File): Promise<void> {
  return open(file.name, (task) => read(file, task));
}

export function chooseFile(): void {
  document.getElementById('file')?.click();
}

function openPiece(): Promise<void> {
  return open(PIECE_NAME, async (task) => openedClip(await task.run('piece', undefined), task));
}

/** `glissa studio FILE` writes the file's name into the page, percent-encoded, and serves it as `recording`. */
export function openFirst(servedName: string | undefined): Promise<void> {
  if (!servedName) return openPiece();
  return open(decodeURIComponent(servedName), async (task) => {
    const response = await fetch('recording', { signal: task.signal });
    if (!response.ok) throw new Error(await response.text());
    return read(await response.blob(), task);
  });
}
