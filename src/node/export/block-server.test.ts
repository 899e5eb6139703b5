import { expect, test } from 'vitest';
import { Host, Plugin } from '../../plugin/index.js';
import { Packet, Wire } from '../generated/wire.js';
import { BlockServer } from './block-server.js';
import { Outbox } from './outbox.js';

test('a plugin without channels is shown the length of its block, and no audio goes back', () => {
  const lengths = [];
  class Clock extends Plugin {
    getInfo = () => ({ name: 'Clock', inputs: 0, outputs: 0 });
    process = (_, outputs) => lengths.push(outputs[0]?.length);
  }
  const hosted = new Host().load(Clock);
  hosted.resume();
  const wire = new ArrayBuffer(Wire.SIZE);
  new DataView(wire).setUint32(Wire.request + Packet.frames, 100, true);
  new BlockServer(wire, hosted, new Outbox(hosted)).serve();
  expect([new Uint8Array(wire, Wire.answer).some(Boolean), lengths]).toEqual([false, [100]]);
});
