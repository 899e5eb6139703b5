// The parent's end of a plugin's process. Whatever the plugin does there, a call ends, and an error names it.
import { type ChildProcess, fork } from 'node:child_process';
import {
  type ErrorData,
  fromErrorData,
  type GlissaErrorCode,
  named,
  type Phrase,
  phrase,
  worded,
} from '../../core/errors.js';
import { programPath } from './locate.js';
import type { Calls, Reply } from './protocol.js';

export const DEFAULT_TIMEOUT_SECONDS = 30;
/** Time is counted in ticks, so that a command that was stopped and continued blames no plugin. */
const TICK_SECONDS = 0.05;
/** Node's own start is not the plugin's time. */
const START_SECONDS = 30;
/** For its last words, if something that it started still holds its streams. */
const LAST_WORDS_MS = 500;
/** With a process group of its own, what it starts ends with it, and Ctrl-C is not taken for its crash. */
const HAS_GROUPS = process.platform !== 'win32';
/** Windows has no signals. A crash ends a process with an error's status, and these are all from here up. */
const WINDOWS_ERRORS = 0xc0000000;

/** When a plugin's process is given up. */
export interface Supervision {
  readonly timeoutSeconds?: number;
  readonly signal?: AbortSignal;
}

function endingOf(status: number | null, signal: string | null): string {
  if (status === null) return `crashed (${signal})`;
  return status >= WINDOWS_ERRORS ? `crashed (0x${status.toString(16).toUpperCase()})` : `exited with status ${status}`;
}

/** A plugin's text must not steer the terminal. */
export function plainText(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]+/gu, ' ');
}

function plainPhrase(message: Phrase): Phrase {
  if (typeof message === 'string') return plainText(message);
  return message.map((piece) => (typeof piece === 'string' ? plainText(piece) : named(plainText(piece.option))));
}

function relay(text: string): void {
  process.stderr.write(text.split(/\r?\n/).map(plainText).join('\n'));
}

export class PluginProcess {
  /** As the user wrote it. */
  readonly name: string;
  private readonly child: ChildProcess;
  private readonly timeoutSeconds: number;
  private readonly signal: AbortSignal | undefined;
  private readonly abort = (): void => this.end(this.signal?.reason);
  private secondsLeft = START_SECONDS;
  private hasStarted = false;
  private isKilled = false;
  private failure: { readonly reason: unknown } | undefined;
  private waiting: { resolve(value: unknown): void; reject(reason: unknown): void } | undefined;
  private activity = 'loading';

  constructor(name: string, { timeoutSeconds = DEFAULT_TIMEOUT_SECONDS, signal }: Supervision = {}) {
    signal?.throwIfAborted();
    this.signal = signal;
    this.name = name;
    this.timeoutSeconds = timeoutSeconds;
    this.child = fork(programPath('plugin-child'), {
      execArgv: ['--no-warnings'],
      serialization: 'advanced',
      // The last is the lifeline.
      stdio: ['ignore', 'pipe', 'pipe', 'ipc', 'pipe'],
      detached: HAS_GROUPS,
    });
    const { child } = this;
    signal?.addEventListener('abort', this.abort);
    for (const stream of [child.stdout, child.stderr]) stream?.setEncoding('utf8').on('data', relay);
    child.on('message', (reply: Reply) => this.receive(reply));
    child.on('error', ({ message }) => this.fail('IO', `Cannot start a process for ${name}: ${message}.`));
    child.on('exit', () => {
      this.close();
      setTimeout(() => child.stdio.map((stream) => stream?.destroy()), LAST_WORDS_MS).unref();
    });
    child.on('close', (status, killer) => {
      this.fail('PLUGIN', `The plugin ${name} ${endingOf(status, killer)} while ${this.activity}.`);
    });
  }

  /** One at a time. */
  async call<Name extends keyof Calls>(
    call: Name,
    ...values: Parameters<Calls[Name]>
  ): Promise<Awaited<ReturnType<Calls[Name]>>> {
    if (this.failure) throw this.failure.reason;
    this.activity = call === 'process' ? 'processing' : 'loading';
    if (this.hasStarted) this.secondsLeft = this.timeoutSeconds;
    const clock = setInterval(() => this.tick(), 1000 * TICK_SECONDS);
    const answer = new Promise((resolve, reject) => {
      this.waiting = { resolve, reject };
    });
    // If it cannot be sent, the process has ended, and `close` says how.
    this.child.send({ call, values }, () => {});
    return (await answer.finally(() => clearInterval(clock))) as Awaited<ReturnType<Calls[Name]>>;
  }

  /** Ends it at once. It holds nothing of ours that could be lost. */
  close(): void {
    this.signal?.removeEventListener('abort', this.abort);
    const { pid } = this.child;
    if (this.isKilled || pid === undefined) return;
    this.isKilled = true;
    try {
      if (HAS_GROUPS) process.kill(-pid, 'SIGKILL');
      else this.child.kill('SIGKILL');
    } catch {
      // It has ended already.
    }
  }

  private receive(reply: Reply): void {
    this.hasStarted = true;
    this.secondsLeft = this.timeoutSeconds;
    if (reply.kind === 'answer') this.waiting?.resolve(reply.value);
    if (reply.kind !== 'failure') return;
    const { code, phrase: message } = reply.error;
    const isNamed = worded(message).split(/:? /).includes(this.name);
    this.fail(code, isNamed ? message : phrase`${this.name}: ${message}`, reply.error);
  }

  private tick(): void {
    this.secondsLeft -= TICK_SECONDS;
    if (this.secondsLeft >= 0) return;
    const problem = `hung while ${this.activity}: it made no progress for ${this.timeoutSeconds} s`;
    this.fail(
      'PLUGIN',
      phrase`The plugin ${this.name} ${problem}. If it is only slow, raise ${named('timeoutSeconds')}.`,
    );
  }

  private fail(code: GlissaErrorCode, message: Phrase, original?: ErrorData): void {
    this.end(fromErrorData({ ...original, code, phrase: plainPhrase(message) }));
  }

  private end(reason: unknown): void {
    this.failure ??= { reason };
    this.close();
    this.waiting?.reject(this.failure.reason);
  }
}
