import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sandbox } from '../testing/cli.js';
import { openOutput } from './output.js';

test.each([8, 44, 80])(
  'a 44-byte header can give way to one of %d bytes, however much follows it',
  async (headBytes) => {
    const box = sandbox();
    const audio = Buffer.from(Uint32Array.from({ length: 600_001 }, (_, index) => index).buffer);
    const head = Buffer.alloc(headBytes, 'h');

    const output = await openOutput(box.path('out'), statSync(box.path('.'), { bigint: true }), 'audio', {});
    await output.write(Buffer.alloc(44));
    await output.write(audio);
    await output.replaceHead(44, head);
    await output.write(Buffer.from('pad'));
    await output.commit();
    output.close();

    expect(box.read('out').equals(Buffer.concat([head, audio, Buffer.from('pad')]))).toBe(true);
  },
);
