// The package has no types. These are the parts of it that are used here.
declare module 'soundtouchjs' {
  export class PitchShifter {
    constructor(
      context: { sampleRate: number; createScriptProcessor(): EventTarget },
      buffer: Pick<AudioBuffer, 'duration' | 'numberOfChannels' | 'getChannelData'>,
      blockFrames: number,
    );
    tempo: number;
    pitchSemitones: number;
  }
}
