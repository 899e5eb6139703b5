// The program in an export's folder. `serve FINGERPRINT` is for the shim, and `describe FILE` for the export itself.
import { writeFileSync } from 'node:fs';
import { GlissaError } from '../../core/errors.js';
import { idOf } from '../../plugin/info.js';
import { Host, type HostedPlugin, type PluginSource } from '../../plugin/plugin.js';
import { describeWam, type WamDescriptor } from '../../web/plugin/wam-descriptor.js';
import { prepareToExit } from '../shutdown.js';
import { fingerprintOf, manifestOf } from './manifest.js';
import { serve } from './serve.js';

export { BUILT_IN_PLUGINS } from '../../plugin/built-in/index.js';

export interface Description {
  readonly id: string;
  readonly name: string;
  readonly wam: WamDescriptor;
  readonly manifest: string;
}

type Loader = () => Promise<{ default?: PluginSource }>;

async function host(load: Loader): Promise<HostedPlugin> {
  const { default: source } = await load();
  if (source !== undefined) return new Host().load(source);
  throw new GlissaError('PLUGIN', 'It has no default export. Write "export default class extends Plugin { … }".');
}

async function describe(load: Loader): Promise<Description | { failure: string }> {
  try {
    const hosted = await host(load);
    const info = hosted.getInfo();
    return { id: idOf(info), name: info.name, wam: describeWam(hosted), manifest: manifestOf(hosted) };
  } catch (error) {
    return { failure: error instanceof Error ? error.message : String(error) };
  }
}

export async function run(load: Loader): Promise<never> {
  const [task, argument] = process.argv.slice(2);
  if (task === 'describe') writeFileSync(argument, JSON.stringify(await describe(load)));
  else {
    const hosted = await host(load);
    if (fingerprintOf(hosted) === argument) serve(hosted, process.argv[1]);
    else console.error('The channels or parameters are not those that the DAW has read. Start the DAW again.');
  }
  prepareToExit();
  // The plugin may have left a timer.
  process.exit();
}
