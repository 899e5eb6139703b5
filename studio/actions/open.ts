import type { AudioClip } from 'glissa';
import type { DecodedAudio } from 'glissa/formats';
import { context } from '../audio/context.js';
import { NEW_VISIT, type Recording, update } from '../state.js';
import { checkLength, checkSize, checkStatedLength } from './limits.js';
import { goToStart } from './practice.js';
import { lastPractice } from './remember.js';
import { startTask, type Task } from './tasks.js';

type Opened = AudioClip & Partial<Pick<DecodedAudio, 'tags' | 'bitDepth' | 'warnings'>>;

/** How WAV, AIFF and FLAC begin. */
const OWN_FORMATS = /^(RIFF|RIFX|RF64|BW64|FORM|fLaC)/;
const ID3_HEADER_BYTES = 10;
/** In a wider view the notes are too narrow for their names. */
const FIRST_VIEW_SECONDS = 30;
const PIECE_NAME = 'Étude in A minor';

/** Some taggers put an ID3 tag before a WAV or FLAC file. Its size is in the header's last 4 bytes, 7 bits in each. */
async function isOwnFormat(file: Blob): Promise<boolean> {
  const header = new Uint8Array(await file.slice(0, ID3_HEADER_BYTES).arrayBuffer());
  const text = String.fromCharCode(...header);
  if (!text.startsWith('ID3')) return OWN_FORMATS.test(text);
  const start = ID3_HEADER_BYTES + header.slice(-4).reduce((size, byte) => (size << 7) | byte, 0);
  return OWN_FORMATS.test(await file.slice(start, start + 4).text());
}

async function decodeInBrowser(bytes: ArrayBuffer): Promise<AudioClip> {
  const buffer = await context.decodeAudioData(bytes);
  const channelData = Array.from({ length: buffer.numberOfChannels }, (_, channel) => buffer.getChannelData(channel));
  return { sampleRate: buffer.sampleRate, channelData };
}

async function decode(file: Blob, task: Task): Promise<Opened> {
  checkSize(file.size);
  let failure: unknown = new Error('It is not audio that this browser reads. Try WAV, FLAC or MP3.');
  if (await isOwnFormat(file)) {
    try {
      return await task.run('decode', { file });
    } catch (error) {
      // A WAV file may hold a codec that only the browser has.
      task.signal.throwIfAborted();
      failure = error;
    }
  }
  await checkStatedLength(file);
  return decodeInBrowser(await file.arrayBuffer()).catch(() => Promise.reject(failure));
}

/** What is open stays until the new recording is whole. */
function open(name: string, read: (task: Task) => Promise<Opened>): Promise<void> {
  return startTask('open', `Cannot open ${name}.`, async (task) => {
    const { sampleRate, channelData, tags = {}, bitDepth = 16, warnings = [] } = await read(task);
    const clip = { sampleRate, channelData };
    const durationSeconds = channelData[0].length / sampleRate;
    checkLength(durationSeconds);
    const envelope = await task.run('envelope', { clip });
    const recording: Recording = {
      name,
      clip,
      durationSeconds,
      envelope,
      tags,
      bitDepth: Number(bitDepth) <= 16 ? 16 : 24,
    };
    update({
      ...NEW_VISIT,
      ...lastPractice(recording),
      recording,
      view: { startSeconds: 0, endSeconds: Math.min(durationSeconds, FIRST_VIEW_SECONDS) },
      notice: warnings.length > 0 ? { text: warnings.join(' '), isError: false } : undefined,
    });
    goToStart();
    void startTask('analyse', 'Cannot find its pitch and tempo.', async ({ run }) => {
      update({ analysis: await run('analyse', { clip }) });
    });
  });
}

export function openFile(file: File): Promise<void> {
  return open(file.name, (task) => decode(file, task));
}

export function chooseFile(): void {
  document.getElementById('file')?.click();
}

function openPiece(): Promise<void> {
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
