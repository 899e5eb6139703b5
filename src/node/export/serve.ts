// The loop of an export's Node process. It waits in the addon of shim/addon, and never returns to the event loop.
import { createRequire } from 'node:module';
import type { HostedPlugin } from '../../plugin/plugin.js';
import { ASK_BLOCK, ASK_CALL } from '../generated/wire.js';
import { BlockServer } from './block-server.js';
import { CallServer } from './call-server.js';
import { Outbox } from './outbox.js';

export const ADDON_NAME = 'link.node';

interface Addon {
  readonly wire: ArrayBuffer;
  /** Answers the last request, waits for another, and gives its kind. */
  next(): number;
}

/** The shim ends the process. */
export function serve(hosted: HostedPlugin, scriptPath: string): never {
  const { wire, next }: Addon = createRequire(scriptPath)(`./${ADDON_NAME}`);
  const outbox = new Outbox(hosted);
  const blocks = new BlockServer(wire, hosted, outbox);
  const calls = new CallServer(wire, hosted, blocks, outbox);
  for (;;) {
    const kind = next();
    if (kind === ASK_BLOCK) blocks.serve();
    else if (kind === ASK_CALL) calls.serve();
    else blocks.stop();
  }
}
