// Just enough of Web Audio to run one AudioWorklet node in Node. Its two halves share a thread, so messages arrive at once.
import { compileFunction } from 'node:vm';

/** Web Audio's block. */
export const QUANTUM_FRAMES = 128;

type Block = readonly Float32Array[];

interface Port {
  onmessage?: (event: { data: unknown }) => void;
  postMessage(data: unknown): void;
}

interface Processor {
  process(inputs: readonly Block[], outputs: readonly Block[]): boolean;
}

export interface Worklet<Exported> {
  /** What the script exports to a page. It may make one AudioWorkletNode. */
  readonly exported: Exported;
  /** Sets the context's clock. */
  setFrame(frame: number): void;
  /** Has the node make one block. An input without channels is not connected. */
  process(input: Block, output: Block): void;
}

/** Runs `code` with `names` in its scope, so that nothing is added to the real globals. */
function runWith(names: Readonly<Record<string, unknown>>, code: string) {
  return compileFunction(code, Object.keys(names))(...Object.values(names));
}

/** Runs a UMD script twice, as a browser does: on the audio thread, and in the page. */
export function loadWorklet<Exported>(script: string, sampleRate: number): Worklet<Exported> {
  const pagePort: Port = { postMessage: (data) => audioPort.onmessage?.({ data }) };
  const audioPort: Port = { postMessage: (data) => pagePort.onmessage?.({ data }) };
  let Registered: new (options: AudioWorkletNodeOptions) => Processor;
  let processor: Processor;

  const audioScope = {
    sampleRate,
    currentTime: 0,
    // A script that finds this takes itself to be in Node.
    process: undefined,
    AudioWorkletProcessor: class {
      readonly port = audioPort;
    },
    registerProcessor(_name: string, made: typeof Registered) {
      Registered = made;
    },
  };
  const setTime = runWith(audioScope, `${script}\nreturn (seconds) => { currentTime = seconds; };`);

  class AudioWorkletNode {
    readonly port = pagePort;
    constructor(_context: unknown, _name: string, options: AudioWorkletNodeOptions) {
      processor = new Registered(options);
    }
  }
  const module = { exports: {} };
  runWith({ module, exports: module.exports, AudioWorkletNode }, script);

  return {
    exported: module.exports as Exported,
    setFrame: (frame) => setTime(frame / sampleRate),
    process: (input, output) => processor.process([input], [output]),
  };
}
