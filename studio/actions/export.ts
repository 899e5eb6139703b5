import type { AudioClip } from 'glissa';
import { patchedPart } from '../audio/patches.js';
import { type Recording, type Span, state, tell } from '../state.js';
import { MAX_HELD_MINUTES } from './limits.js';
import { checkMended, patchedOf } from './mend.js';
import { settingsOf } from './sound.js';
import { startTask, type Task } from './tasks.js';

/** Time enough for the browser to begin the download. */
const KEEP_URL_MS = 60_000;

function cut(clip: AudioClip, { startSeconds, endSeconds }: Span): AudioClip {
  const [start, end] = [startSeconds, endSeconds].map((seconds) => Math.round(seconds * clip.sampleRate));
  return patchedPart(patchedOf(clip), start, end);
}

export function stemOf(name: string): string {
  return name.replace(/\.\w{2,4}$/, '');
}

/** A recording that is not held is read again. */
async function sourceOf({ clip, file }: Recording, span: Span | undefined, { run }: Task): Promise<AudioClip> {
  if (clip) return cut(clip, span ?? { startSeconds: 0, endSeconds: Infinity });
  const part = file && span && (await run('decode', { file, span })).clip;
  if (!part) throw new Error(`It is too long. Export a loop of up to ${MAX_HELD_MINUTES} minutes.`);
  return part;
}

/** As "song (loop, 80%, -2 st).wav". */
function fileName(name: string, isLoop: boolean): string {
  const { tempo, semitones } = settingsOf(state.sound);
  const changes = [
    isLoop && 'loop',
    tempo !== 1 && `${state.sound.tempoPercent}%`,
    semitones !== 0 && `${semitones > 0 ? '+' : ''}${Number(semitones.toFixed(2))} st`,
    (state.corrected || state.mended) && 'tuned',
  ].filter(Boolean);
  return `${stemOf(name)} (${changes.join(', ') || 'studio'}).${state.exportFormat}`;
}

export function download(file: Blob, name: string): void {
  const link = Object.assign(document.createElement('a'), { href: URL.createObjectURL(file), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_URL_MS);
}

/** Exports `span`, or everything, with the settings of this moment. */
export async function exportAudio(span?: Span): Promise<void> {
  const { recording, corrected, sound, exportFormat: format } = state;
  if (!recording) return;
  const name = fileName(recording.name, span !== undefined);
  await startTask('export', 'Cannot export.', async (task) => {
    checkMended();
    const { blob, loweredDb } = await task.run('render', {
      clip: await sourceOf({ ...recording, clip: corrected?.clip ?? recording.clip }, span, task),
      options: settingsOf(sound),
      file: { format, bitDepth: recording.bitDepth, tags: recording.tags },
    });
    download(blob, name);
    tell(`Exported ${name}${loweredDb > 0 ? `, ${loweredDb.toFixed(1)} dB quieter so that it does not clip` : ''}.`);
  });
}
