// Moves all that holds a place in the audio.
import type { Loop, Metadata } from './metadata.js';

/** `placeOf` never falls. */
export function metadataMoved<Moved extends Metadata>(metadata: Moved, placeOf: (frame: number) => number): Moved {
  return {
    ...metadata,
    cues: metadata.cues?.map(({ frame, endFrame, label }) => ({
      frame: placeOf(frame),
      endFrame: endFrame === undefined ? undefined : placeOf(endFrame),
      label,
    })),
    chunks: metadata.chunks?.map((chunk) => ({ ...chunk, frames: chunk.frames.map(placeOf) })),
    loops: metadata.loops?.map((loop) => {
      const startFrame = placeOf(loop.startFrame);
      return { ...loop, startFrame, endFrame: Math.max(startFrame + 1, placeOf(loop.endFrame)) };
    }),
  };
}

/** For the audio between two frames. A region is cut to it, but a loop would be another loop, and goes. */
export function metadataWithin<Moved extends Metadata>(metadata: Moved, startFrame: number, endFrame: number): Moved {
  const cues = metadata.cues?.filter((cue) =>
    cue.endFrame === undefined || cue.endFrame === cue.frame
      ? cue.frame >= startFrame && cue.frame <= endFrame
      : cue.endFrame > startFrame && cue.frame < endFrame,
  );
  const loops = metadata.loops?.filter((loop) => loop.startFrame >= startFrame && loop.endFrame <= endFrame);
  return metadataMoved({ ...metadata, cues, loops }, (frame) => Math.max(0, Math.min(frame, endFrame) - startFrame));
}

/** For the same audio backwards. */
export function metadataTurned<Moved extends Metadata>(metadata: Moved, frames: number): Moved {
  const turned = (frame: number): number => Math.max(0, frames - frame);
  return {
    ...metadata,
    cues: metadata.cues
      ?.map(({ frame, endFrame, label }) => ({
        frame: turned(endFrame ?? frame),
        endFrame: endFrame === undefined ? undefined : turned(frame),
        label,
      }))
      .sort((first, second) => first.frame - second.frame),
    loops: metadata.loops?.map(
      (loop): Loop => ({ ...loop, startFrame: turned(loop.endFrame), endFrame: turned(loop.startFrame) }),
    ),
  };
}
