// The program that holds one plugin for the command. It opens no file but the plugin's.
import { once } from 'node:events';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { GlissaError, phrase, show, toErrorData } from '../../core/errors.js';
import { describe } from './describe.js';
import { PLUGIN_MARK } from './hooks.js';
import { loadPlugin } from './load.js';
import { type Calls, LIFELINE, type Reply, type Request } from './protocol.js';
import { Runner } from './runner.js';
import { sourceLine } from './typescript.js';

const PLUGIN_FRAME = new RegExp(String.raw`^ +at .*?(file:///\S+)${PLUGIN_MARK.replace('?', '[?]')}:(\d+):(\d+)`, 'm');
/** Well under the shortest timeout. */
const PROGRESS_MS = 20;
/** On a thread of its own, since a plugin may hold this one for ever. It also ends what the plugin has started. */
const WATCHER = `
  const end = () => process.kill(process.platform === 'win32' ? process.pid : -process.pid, 'SIGKILL');
  new (require('node:net').Socket)({ fd: ${LIFELINE} }).on('error', end).on('close', end).resume();
  require('node:worker_threads').parentPort.postMessage('watching');`;

const sendToParent = process.send?.bind(process);
// A library that takes itself for a worker must not speak on our channel.
process.send = undefined;
let runner: Runner;
let progressMs = 0;

function send(reply: Reply): void {
  sendToParent?.(reply);
}

/** The innermost line of the user's module that an error came through. */
function placeOf(error: Error): string {
  const { stack } = error.cause instanceof Error ? error.cause : error;
  const [, url, line, column] = PLUGIN_FRAME.exec(`${stack}\n${error.stack}`) ?? [];
  if (url === undefined) return '';
  const path = fileURLToPath(url);
  const ownLine = /ts$/i.test(path) ? sourceLine(path, Number(line), Number(column)) : line;
  return ownLine === undefined ? '' : ` (${basename(path)}, line ${ownLine})`;
}

function fail(error: unknown): void {
  if (error instanceof GlissaError) {
    send({ kind: 'failure', error: { ...toErrorData(error), phrase: phrase`${error.phrase}${placeOf(error)}` } });
    return;
  }
  const message = error instanceof Error ? error.message + placeOf(error) : show(error);
  send({ kind: 'failure', error: { code: 'PLUGIN', phrase: `The plugin failed: ${message}` } });
}

function showProgress(): void {
  if (performance.now() < progressMs + PROGRESS_MS) return;
  progressMs = performance.now();
  send({ kind: 'progress' });
}

const CALLS: Calls = {
  describe,
  async open(setup, stream) {
    const { source, path } = await loadPlugin(setup.nameOrPath, setup.id);
    showProgress();
    runner = new Runner(source, setup, stream);
    const { outputChannels, tailFrames } = runner.chain;
    return {
      outputChannels,
      tailFrames,
      receivesMidi: runner.receivesMidi,
      takesOnlyMono: runner.takesOnlyMono,
      isBuiltIn: path === undefined,
    };
  },
  process: async (chunk, isEnd) => runner.process(chunk, isEnd, showProgress),
};

const isWatched = once(new Worker(WATCHER, { eval: true }), 'message');
process.on('uncaughtException', fail);
process.on('message', async ({ call, values }: Request) => {
  try {
    await isWatched;
    showProgress();
    send({ kind: 'answer', value: await Reflect.apply(CALLS[call], undefined, values) });
  } catch (error) {
    fail(error);
  }
});
