import { GlissaError, toErrorData } from '../../core/errors.js';
import type { FromProcessor, ParameterRange, ToProcessor } from './protocol.js';

/** The audio thread's half of a node. */
export interface NodeCore<Command> {
  readonly latencyFrames: number;
  /** `frame` is the context's, at the start of the next block. */
  handle(command: Command, frame: number): void;
  /** `input` is empty while nothing is connected. `output` starts as silence. */
  process(
    input: readonly Float32Array[],
    output: readonly Float32Array[],
    parameters: Record<string, Float32Array>,
    frame: number,
    sideChain?: readonly Float32Array[],
    allOutputs?: readonly (readonly Float32Array[])[],
  ): void;
}

/** Registers a processor that makes its core from the node's setup, and tells the page how that went. */
export function register<Setup, Command, Report>(
  name: string,
  parameterDescriptors: readonly ParameterRange[],
  createCore: (setup: Setup, report: (report: Report, transfer?: Transferable[]) => void) => NodeCore<Command>,
): void {
  // The page imports `glissa/worklet.js` too, for its plugins.
  if (typeof registerProcessor !== 'function') return;
  class Processor extends AudioWorkletProcessor {
    static readonly parameterDescriptors = parameterDescriptors;
    private core: NodeCore<Command> | undefined;
    private serial = 0;
    private nextFrame = 0;

    constructor({ processorOptions }: AudioWorkletNodeOptions) {
      super();
      this.port.onmessage = ({ data }: MessageEvent<ToProcessor<Command>>) => this.take(data);
      try {
        this.core = createCore(processorOptions, (report, transfer) =>
          this.send({ kind: 'report', report, serial: this.serial }, transfer),
        );
        this.send({ kind: 'ready', latencyFrames: this.core.latencyFrames });
      } catch (error) {
        this.fail(error);
      }
    }

    process(inputs: Float32Array[][], outputs: Float32Array[][], parameters: Record<string, Float32Array>): boolean {
      try {
        const { frame } = this;
        this.nextFrame = frame + outputs[0][0].length;
        this.core?.process(inputs[0], outputs[0], parameters, frame, inputs[1], outputs);
      } catch (error) {
        this.fail(error);
      }
      return this.core !== undefined;
    }

    /** Chromium leaves `currentFrame` as it was whenever the page is changing the graph. */
    private get frame(): number {
      return Math.max(currentFrame, this.nextFrame);
    }

    private take(message: ToProcessor<Command>): void {
      try {
        if ('command' in message) {
          this.serial++;
          this.core?.handle(message.command, this.frame);
        } else if (message.control === 'sync') this.send({ kind: 'synced' });
        else this.core = undefined;
      } catch (error) {
        this.fail(error);
      }
    }

    /** A browser's own `processorerror` does not say what happened. */
    private fail(error: unknown): void {
      this.core = undefined;
      const message = error instanceof Error ? error.message : String(error);
      this.send({
        kind: 'failed',
        error: error instanceof GlissaError ? toErrorData(error) : { code: 'RUNTIME', phrase: message },
      });
    }

    private send(message: FromProcessor<Report>, transfer: Transferable[] = []): void {
      this.port.postMessage(message, transfer);
    }
  }

  try {
    registerProcessor(name, Processor);
  } catch (error) {
    // Another copy of the worklet has registered it already.
    if ((error as Error).name !== 'NotSupportedError') throw error;
  }
}
