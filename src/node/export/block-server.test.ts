import { expect, test } from 'vitest';
import { Host, Plugin } from '../../plugin/index.js';
import { BlockServer } from './block-server.js';
import { Outbox } from './outbox.js';
import { HEADER_BYTES, PACKET } from './wire.js';

test('a plugin without channels is shown the length of its block, and no audio goes back', () => {
  const lengths = [];
  class Clock extends Plugin {
    getInfo = () => ({ name: 'Clock', inputs: 0, outputs: 0 });
    process = (_, outputs) => lengths.push(outputs[0]?.length);
  }
  const hosted = new Host().load(Clock);
  hosted.resume();
  const server = new BlockServer(hosted, new Outbox(hosted));
  server.request.words[PACKET.frames] = 100;
  expect([server.serve(), lengths]).toEqual([HEADER_BYTES.packet, [100]]);
});
