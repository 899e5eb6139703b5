import { LoopEditList } from '../loop-edit-list.js';
import { Recording } from '../recording.js';
import { Tape } from '../tape.js';

/** A shorter cycle is a waveform, and a jump in it is its timbre. */
const LEAST_SECONDS = 0.05;

/** Changes the last moment of `tail` so that it leads into `head`, as the player does, unless it does already. */
export function declickJump(head: readonly Float32Array[], tail: readonly Float32Array[], sampleRate: number): void {
  if (tail[0].length < LEAST_SECONDS * sampleRate) return;
  const recording = new Recording();
  recording.append(head);
  recording.append(tail);
  const editList = new LoopEditList(recording, sampleRate);
  editList.setLoop({ startSeconds: 0, endSeconds: recording.endFrame / sampleRate });
  const tape = new Tape(editList.directed, editList);
  const frames = editList.maxCrossfadeFrames;
  for (const [channel, samples] of tail.entries()) {
    const crossfade = new Float32Array(frames);
    tape.copyTo(channel, recording.endFrame - frames, frames, crossfade, 0);
    samples.set(crossfade, samples.length - frames);
  }
}
