// Looks into a plugin, in a process of its own.
import { checkRange } from '../../core/options.js';
import { PluginProcess, type Supervision } from '../plugins/plugin-process.js';
import type { Calls } from '../plugins/protocol.js';
import { type PluginChoice, setupOf, TIMEOUT } from '../plugins/setup.js';

/** Checks the options and reads the state. `statePath` is where the plugin's state will go, and `-` asks only for it. */
export async function preparePluginInfo(
  choice: PluginChoice,
  statePath: string | undefined,
  supervision: Supervision,
): Promise<() => ReturnType<Calls['describe']>> {
  if (supervision.timeoutSeconds !== undefined) checkRange(supervision.timeoutSeconds, TIMEOUT);
  const setup = await setupOf(choice, statePath ?? '-');
  return () => {
    const child = new PluginProcess(choice.nameOrPath, supervision);
    return child.call('describe', setup, statePath !== undefined).finally(() => child.close());
  };
}
