// Lets a batch have what a command would do with its flags, instead of having it done to one file.
import type { Command } from 'commander';
import type { Processor } from '../core/processor.js';
import type { RawLayout } from '../formats/pcm/raw.js';
import type { FileJob, JobInput } from '../node/file-job.js';

export interface Work {
  readonly raw: RawLayout | undefined;
  /** It may be called for any number of files, one at a time, and closes each. Warnings go to `warn`. */
  run(input: JobInput, outputPath: string): Promise<void>;
}

const takers = new WeakMap<Command, (work: Work) => void>();

/** Parses `words` for `command`, and returns the work that it would do. */
export function workOf(command: Command, words: readonly string[]): Promise<Work> {
  return new Promise((resolve, reject) => {
    takers.set(command, resolve);
    command.parseAsync(words, { from: 'user' }).catch(reject);
  });
}

/** Keeps the last processor for as long as files of its format come. */
export function reusing(create: FileJob['createProcessor']): FileJob['createProcessor'] {
  let last: Processor | undefined;
  return (input) => {
    if (last?.inputSampleRate === input.sampleRate && last.inputChannels === input.channels) last.reset();
    else last = create(input);
    return last;
  };
}

/** Whether a batch has taken the work, so that the command must not do it. */
export function handOver(command: Command, work: Work): boolean {
  takers.get(command)?.(work);
  return takers.has(command);
}
