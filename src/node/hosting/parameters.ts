import { clamp } from '../../core/samples.js';
import type { ParameterInfo } from '../../plugin/info.js';
import { type ParameterKey, PluginParameters } from '../../plugin/parameters.js';
import type { Plugin } from '../../plugin/plugin.js';
import { checkState, type PluginState } from '../../plugin/state.js';
import type { Driver, NativeParameter } from './driver.js';

/** Runs an action on the plugin if that is still open, and then passes on what it has told the host. */
export type UseDriver = <Result>(call: string, action: (driver: Driver) => Result) => Result;

/** Ids come from names: `Low-Mid Freq` is `low-mid-freq`. None looks like an index, and none comes twice. */
export function withIds(parameters: readonly NativeParameter[]): ParameterInfo[] {
  const taken = new Set<string>();
  return parameters.map((parameter, index) => {
    const name = parameter.name || `Parameter ${index}`;
    const words = name.toLowerCase().match(/[\p{L}\p{N}_]+/gu) ?? [`${index}`];
    const stem = words.join('-').replace(/^\d+$/, 'parameter-$&');
    let id = stem;
    for (let copy = 2; taken.has(id); copy++) id = `${stem}-${copy}`;
    taken.add(id);
    return { id, ...parameter, name };
  });
}

/** The plugin holds the values. The base class has a copy only to tell listeners of changes. */
export class NativeParameters extends PluginParameters {
  private readonly plugin: Plugin;
  private readonly use: UseDriver;

  constructor(plugin: Plugin, use: UseDriver) {
    super(plugin);
    this.plugin = plugin;
    this.use = use;
  }

  override get(key: ParameterKey): number {
    const index = this.indexOf(key);
    const value = this.use('get', ({ parameters }) => parameters.get(index));
    const { min, max, default: fallback } = this.list[index];
    return Number.isNaN(value) ? fallback : clamp(value, min, max);
  }

  override set(key: ParameterKey, value: number): void {
    const index = this.indexOf(key);
    // The base class refuses it.
    if (typeof value !== 'number' || Number.isNaN(value)) super.set(index, value);
    const { min, max, step } = this.list[index];
    const allowed = clamp(step ? min + step * Math.round((value - min) / step) : value, min, max);
    this.use('set', ({ parameters }) => parameters.set(index, allowed));
    this.notice(index);
  }

  override format(key: ParameterKey, value: number = this.get(key)): string {
    const index = this.indexOf(key);
    const { min, max } = this.list[index];
    const ask = ({ parameters }: Driver): string | undefined => parameters.format(index, clamp(value, min, max));
    return (Number.isNaN(value) ? undefined : this.use('format', ask)) ?? super.format(index, value);
  }

  override parse(key: ParameterKey, text: string): number | undefined {
    const index = this.indexOf(key);
    return this.use('parse', ({ parameters }) => parameters.parse(index, text.trim()));
  }

  override loadPreset(key: string | number): void {
    const { presets } = this;
    const index = typeof key === 'string' ? presets.findIndex((name) => name.toLowerCase() === key.toLowerCase()) : key;
    // The base class refuses it, and lists the others.
    if (presets[index] === undefined) super.loadPreset(key);
    this.use('loadPreset', (driver) => driver.setProgram?.(index));
    this.noticeAll();
  }

  /** The plugin's own data is exact, so only a value that differs from it is set again. */
  override setState(state: PluginState): void {
    const { data, parameters } = checkState(state, this.plugin.getInfo());
    if (data === undefined) {
      super.setState(state);
      return;
    }
    this.plugin.loadData(data);
    for (const { id } of this.list) {
      if (Object.hasOwn(parameters, id) && parameters[id] !== this.get(id)) this.set(id, parameters[id]);
    }
  }

  /** Tells the listeners, if the value has changed. */
  notice(index: number): void {
    super.set(index, this.get(index));
  }

  noticeAll(): void {
    for (let index = 0; index < this.list.length; index++) this.notice(index);
  }
}
