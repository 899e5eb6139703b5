// Processors with which the tests look into the audio thread.

/** Keeps its input by the context's frame. */
class Recorder extends AudioWorkletProcessor {
  sound = new Float32Array(120 * sampleRate);
  frame = 0;

  constructor() {
    super();
    this.port.onmessage = () => this.port.postMessage(this.sound.slice(0, this.frame));
  }

  process([[input]], [[output]]) {
    // `currentFrame` is sometimes a block behind.
    this.frame = Math.max(this.frame, currentFrame);
    if (input) this.sound.set(input, this.frame);
    this.frame += output.length;
    return true;
  }
}
registerProcessor('recorder', Recorder);

/** Watches the audio that reaches processors made after it, and tells how many bytes of it a collection leaves. */
class Weigher extends AudioWorkletProcessor {
  constructor() {
    super();
    const pieces = [];
    this.port.onmessage = async () => {
      await gc({ type: 'major', execution: 'async' });
      this.port.postMessage(pieces.reduce((bytes, piece) => bytes + (piece.deref()?.byteLength ?? 0), 0));
    };
    const prototype = Object.getPrototypeOf(this.port);
    const { set } = Object.getOwnPropertyDescriptor(prototype, 'onmessage');
    Object.defineProperty(prototype, 'onmessage', {
      set(take) {
        set.call(this, (event) => {
          for (const { buffer } of event.data.command?.channelData ?? []) pieces.push(new WeakRef(buffer));
          take(event);
        });
      },
    });
  }

  process() {
    return true;
  }
}
registerProcessor('weigher', Weigher);
