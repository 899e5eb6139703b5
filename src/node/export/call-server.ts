import type { HostedPlugin } from '../../plugin/plugin.js';
import {
  CALL_FORMAT,
  CALL_GIVE,
  CALL_LOAD,
  CALL_PARSE,
  CALL_SAVE,
  CALL_SUSPEND,
  CALL_TAKE,
  Call,
  TEXT_PIECE_BYTES,
  Wire,
} from '../generated/wire.js';
import type { BlockServer } from './block-server.js';
import type { Outbox } from './outbox.js';
import { Message } from './wire.js';

/** Does what the shim asks beside blocks. The answer takes the call's place. */
export class CallServer {
  private readonly hosted: HostedPlugin;
  private readonly blocks: BlockServer;
  private readonly outbox: Outbox;
  private readonly call: Message;
  private readonly values: Float64Array;
  private readonly moved: Float64Array;
  private readonly piece: Buffer;
  private given: Buffer[] = [];
  private answer = Buffer.alloc(0);

  constructor(wire: ArrayBuffer, hosted: HostedPlugin, blocks: BlockServer, outbox: Outbox) {
    const count = hosted.getParameterObject().list.length;
    this.hosted = hosted;
    this.blocks = blocks;
    this.outbox = outbox;
    this.call = new Message(wire, Wire.call, Call.SIZE);
    this.values = new Float64Array(wire, Wire.values, count);
    this.moved = new Float64Array(wire, Wire.moved, count);
    this.piece = Buffer.from(wire, Wire.text, TEXT_PIECE_BYTES);
  }

  serve(): void {
    const { words } = this.call;
    const [kind, offset] = [words[Call.kind / 4], words[Call.textOffset / 4]];
    if (kind === CALL_TAKE) return void this.answer.copy(this.piece, 0, offset);
    if (offset === 0) this.given = [];
    this.given.push(Buffer.from(this.piece.subarray(0, words[Call.textBytes / 4])));
    if (kind === CALL_GIVE) return;
    this.answer = Buffer.from(this.attempt(kind, Buffer.concat(this.given.splice(0)).toString()));
    this.answer.copy(this.piece);
    words[Call.textBytes / 4] = this.answer.length;
  }

  private attempt(kind: number, text: string): string {
    const { hosted, outbox, values, call } = this;
    outbox.moved.fill(0);
    try {
      for (const [index, value] of values.entries()) if (!Number.isNaN(value)) outbox.setQuietly(index, value);
      const answer = this.perform(kind, text);
      // The DAW reads all values after a state, and must not record them as automation.
      if (kind === CALL_LOAD) outbox.clear();
      for (const index of values.keys()) values[index] = hosted.getParameterObject().get(index);
      this.moved.set(outbox.moved);
      call.doubles[Call.tailFrames / 8] = hosted.getTailSize();
      return answer;
    } catch (error) {
      console.error(error);
      call.words[Call.isRefused / 4] = 1;
      return '';
    }
  }

  private perform(kind: number, text: string): string {
    const { hosted } = this;
    const { words, doubles } = this.call;
    const parameters = hosted.getParameterObject();
    const [index, number] = [words[Call.index / 4], doubles[Call.number / 8]];
    if (kind === CALL_FORMAT) return String(parameters.format(index, number));
    if (kind === CALL_PARSE) {
      doubles[Call.number / 8] = parameters.parse(index, text) ?? Number.NaN;
      words[Call.isRefused / 4] = Number(Number.isNaN(doubles[Call.number / 8]));
      return '';
    }
    if (kind === CALL_LOAD) parameters.setState(JSON.parse(text));
    if (kind === CALL_LOAD || kind === CALL_SAVE) return JSON.stringify(parameters.getState());
    this.blocks.suspend();
    if (kind === CALL_SUSPEND) return '';
    hosted.setSampleRate(number);
    hosted.setBlockSize(index);
    hosted.resume();
    doubles[Call.latencyFrames / 8] = hosted.getInfo().latencyFrames ?? 0;
    return '';
  }
}
