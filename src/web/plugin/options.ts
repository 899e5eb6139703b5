import type { PluginState } from '../../plugin/state.js';
import type { ParameterValues } from '../../plugin/values.js';

/**
 * The options of a `PluginNode`, and of `toWebAudioModule`. `preset`, `state` and `parameters` are applied in that
 * order. Without any, the plugin keeps its defaults.
 */
export interface PluginNodeOptions {
  /**
   * `pitch-shift` or `tune`, the address of a module, or a name that the file at `workletUrl` gives `registerPlugin`.
   * An address counts from the page's.
   */
  plugin: string | URL;
  /**
   * A file that holds the plugin: one of your own that calls `registerPlugin`, or for a built-in under a strict content
   * security policy, the package's `glissa/worklet.js`.
   */
  workletUrl?: string | URL;
  /** The preset that it starts from, by name or index. */
  preset?: string | number;
  /** The saved state that it starts from. */
  state?: PluginState;
  /** The first values of parameters, by id. One out of range is refused. */
  parameters?: ParameterValues;
  /** What `host.channels` says, for a plugin that can take any number. From 1 to 32; the default is 2. */
  channels?: number;
  /** The tempo of its transport, which plays from the context's time 0. From 1 to 1000; the default is 120. */
  bpm?: number;
}
