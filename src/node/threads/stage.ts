// The program of a stage's thread. It answers calls one at a time, in their order.
import { parentPort } from 'node:worker_threads';
import { GlissaError, toErrorData } from '../../core/errors.js';
import { type AudioReader, type AudioWriter, blockFrames } from '../../formats/audio.js';
import type { ByteSink } from '../../formats/bytes.js';
import type { PacketCoder } from '../../formats/lossy/packet-stream.js';
import { fileSource } from '../descriptor.js';
import { attempt } from '../errors.js';
import type { Calls, Chunk, Failure, Reply, Request, SinkCall, Written } from './calls.js';
import { SEGMENTED } from './segmented.js';

let reader: AudioReader;
let writer: AudioWriter;
let coder: PacketCoder;
let hasEnded = false;
const sinkCalls: SinkCall[] = [];

const sink: ByteSink = {
  async write(bytes) {
    sinkCalls.push({ bytes: bytes.slice() });
  },
  async replaceHead(oldBytes, head) {
    sinkCalls.push({ bytes: head.slice(), oldBytes });
    return true;
  },
};

function failureOf(error: unknown): Failure {
  return error instanceof GlissaError ? { data: toErrorData(error) } : { error };
}

/** Each read has a block of the usual size, so the audio comes in the same pieces as it would on the main thread. */
async function read(samples: Float32Array<ArrayBuffer>[]): Promise<Chunk> {
  const step = blockFrames(samples.length);
  const counts: number[] = [];
  try {
    for (let frame = 0; !hasEnded && frame + step <= samples[0].length; ) {
      const frames = await reader.read(samples.map((channel) => channel.subarray(frame, frame + step)));
      counts.push(frames);
      frame += frames;
      hasEnded = frames === 0;
    }
  } catch (error) {
    hasEnded = true;
    return { samples, counts, warnings: reader.warnings, failure: failureOf(error) };
  }
  return { samples, counts, warnings: reader.warnings, info: counts.includes(0) ? reader.info : undefined };
}

const written = (): Written => ({ calls: sinkCalls.splice(0), levels: writer.levels });

const calls: Calls = {
  async openReader(descriptor, name, asStereo) {
    const { sizeBytes, read } = fileSource(descriptor);
    const { openReader } = await import('../../formats/readers.js');
    reader = await openReader(
      { sizeBytes, read: (target, at) => attempt(`read ${name}`, () => read(target, at)) },
      asStereo,
    );
  },
  read,
  async openWriter(format, spec, options) {
    const { formatNamed } = await import('../../formats/writers.js');
    writer = await (await formatNamed(format).load()).open(sink, spec, options);
  },
  write: (piece) => writer.write(piece, piece[0].length).then(written),
  end: (metadata) => writer.end(metadata).then(written),
  async openCoder(format) {
    coder = await SEGMENTED[format].openCoder();
  },
  startStream: (format) => coder.start(format),
  encode: (piece) => coder.encode(piece),
  finishStream: () => coder.finish(),
};

async function answer({ name, values }: Request): Promise<void> {
  const reply: Reply = await Reflect.apply(calls[name], calls, values).then(
    (value: unknown) => ({ value }),
    (error: unknown) => ({ failure: failureOf(error) }),
  );
  const lent = name === 'read' ? (values[0] as Float32Array<ArrayBuffer>[]) : [];
  parentPort?.postMessage(
    reply,
    lent.map(({ buffer }) => buffer),
  );
}

let turn = Promise.resolve();
parentPort?.on('message', (request: Request) => {
  turn = turn.then(() => answer(request));
});
