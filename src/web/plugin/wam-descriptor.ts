import { idOf } from '../../plugin/info.js';
import type { HostedPlugin } from '../../plugin/plugin.js';

/**
 * What a host of Web Audio Modules lists about a plugin. Fields such as `hasAudioInput` and `hasMidiOutput` say what
 * goes in and out, by the plugin's channels, its parameters and its `canDo`.
 */
export interface WamDescriptor
  extends Record<`has${'Audio' | 'Midi' | 'Sysex' | 'Osc' | 'Mpe' | 'Automation'}${'Input' | 'Output'}`, boolean> {
  /** The plugin's `id`, or else its name. */
  identifier: string;
  /** The plugin's name, for display. */
  name: string;
  /** The plugin's maker, or an empty text. */
  vendor: string;
  /** The plugin's version, or `0.0.0`. */
  version: string;
  /** The version of Web Audio Modules that it follows: `2.0.0`. */
  apiVersion: string;
  /** The address of a picture. glissa leaves it empty. */
  thumbnail: string;
  /** Words to find it by. glissa gives none. */
  keywords: string[];
  /** True if the plugin has outputs and no inputs. */
  isInstrument: boolean;
  /** A text about it. glissa leaves it empty. */
  description: string;
  /** Its maker's address. glissa leaves it empty. */
  website: string;
}

/** What a host of Web Audio Modules lists. The plugin must be suspended. */
export function describeWam(hosted: HostedPlugin): WamDescriptor {
  const info = hosted.getInfo();
  const takesMidi = hosted.canDo('receiveMidi') !== 'no';
  const sendsMidi = hosted.canDo('sendMidi') === 'yes';
  return {
    identifier: idOf(info),
    name: info.name,
    vendor: info.vendor ?? '',
    version: info.version ?? '0.0.0',
    apiVersion: '2.0.0',
    thumbnail: '',
    keywords: [],
    isInstrument: info.inputs === 0 && info.outputs > 0,
    description: '',
    website: '',
    hasAudioInput: info.inputs > 0,
    hasAudioOutput: info.inputs + info.outputs > 0,
    hasMidiInput: takesMidi,
    hasMidiOutput: sendsMidi,
    hasSysexInput: takesMidi,
    hasSysexOutput: sendsMidi,
    hasMpeInput: false,
    hasMpeOutput: false,
    hasOscInput: false,
    hasOscOutput: false,
    hasAutomationInput: (info.parameters ?? []).length > 0,
    hasAutomationOutput: false,
  };
}
