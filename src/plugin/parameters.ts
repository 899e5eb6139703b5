import { badOption, GlissaError, show } from '../core/errors.js';
import { clamp } from '../core/samples.js';
import { checkInfo, idOf, type ParameterInfo, type PluginInfo } from './info.js';
import { checkState, type PluginState, STATE_FORMAT, STATE_VERSION } from './state.js';

/** A parameter's id, or its index. */
export type ParameterKey = string | number;

/**
 * What `PluginParameters` asks of its plugin.
 *
 * @see Plugin
 */
export interface ParameterOwner {
  getInfo(): PluginInfo;
  saveData(): unknown;
  loadData(data: unknown): void;
  migrateState(state: PluginState): PluginState;
}

/** A number, with a decimal point or comma, and what follows it. */
const QUANTITY = /^([+\-−]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?)\s*(.*)$/i;
/** Enough digits to tell apart what a knob can set. */
const SHOWN_DIGITS = 4;

/** A plugin's parameters, presets and state. Extend it to keep the values elsewhere, or to word them your own way. */
export class PluginParameters {
  /** The parameters' descriptions, in the order of their indexes. */
  readonly list: readonly ParameterInfo[];
  readonly #owner: ParameterOwner;
  readonly #info: PluginInfo;
  readonly #indexes: ReadonlyMap<string, number>;
  readonly #values: Float64Array;
  #listeners: readonly ((id: string, value: number) => void)[] = [];

  /** Takes the parameters from the plugin's `getInfo`, each at its default. */
  constructor(plugin: ParameterOwner) {
    this.#owner = plugin;
    this.#info = checkInfo(plugin.getInfo());
    this.list = this.#info.parameters ?? [];
    this.#indexes = new Map(this.list.map(({ id }, index) => [id, index]));
    this.#values = Float64Array.from(this.list, (parameter) => parameter.default);
  }

  /** The presets' names, in the order of their indexes. */
  get presets(): readonly string[] {
    return (this.#info.presets ?? []).map(({ name }) => name);
  }

  /**
   * A parameter's place in `list`. It throws for an unknown key, as every method here does.
   * @realtime
   */
  indexOf(key: ParameterKey): number {
    const index = typeof key === 'string' ? this.#indexes.get(key) : key;
    if (index !== undefined && this.list[index]) return index;
    const known = this.list.length === 0 ? 'It has none.' : `Its ids are ${this.list.map(({ id }) => id).join(', ')}.`;
    throw new GlissaError('BAD_OPTION', `${this.#info.name} has no parameter ${show(key)}. ${known}`);
  }

  /**
   * The present value, in the parameter's own unit.
   * @realtime
   */
  get(key: ParameterKey): number {
    return this.#values[this.indexOf(key)];
  }

  /**
   * Sets a value, rounded to the step. One outside the range becomes the nearest within it.
   * @realtime
   */
  set(key: ParameterKey, value: number): void {
    const index = this.indexOf(key);
    const { id, min, max, choices, step = choices && 1 } = this.list[index];
    if (typeof value !== 'number' || Number.isNaN(value)) {
      throw badOption(id, value, `be a number from ${min} to ${max}, got ${show(value)}.`, { min, max });
    }
    const allowed = clamp(step ? min + step * Math.round((value - min) / step) : value, min, max);
    if (allowed === this.#values[index]) return;
    this.#values[index] = allowed;
    for (let listener = 0; listener < this.#listeners.length; listener++) this.#listeners[listener](id, allowed);
  }

  /** A value as text, with its unit. By default, the present one. */
  format(key: ParameterKey, value: number = this.get(key)): string {
    const { min, unit, choices } = this.list[this.indexOf(key)];
    const digits = Math.abs(value) >= 10 ** SHOWN_DIGITS ? Math.round(value) : Number(value.toPrecision(SHOWN_DIGITS));
    return choices?.[Math.round(value - min)] ?? (unit ? `${digits} ${unit}` : `${digits}`);
  }

  /**
   * The value that text such as `-6 dB`, `2,5 kHz` or a choice's name stands for, or undefined. It may lie outside the
   * range.
   */
  parse(key: ParameterKey, text: string): number | undefined {
    const { min, unit = '', choices = [] } = this.list[this.indexOf(key)];
    const plain = text.trim().toLowerCase();
    const choice = choices.findIndex((name) => name.toLowerCase() === plain);
    if (choice >= 0) return min + choice;
    const [, digits, givenUnit] = QUANTITY.exec(plain) ?? [];
    if (digits === undefined) return undefined;
    const value = Number(digits.replace(',', '.').replace('−', '-'));
    if (givenUnit === '' || givenUnit === unit.toLowerCase()) return value;
    return unit !== '' && givenUnit === `k${unit.toLowerCase()}` ? 1000 * value : undefined;
  }

  /** Calls `listener` after each change, until the function that it returns is called. */
  subscribe(listener: (id: string, value: number) => void): () => void {
    this.#listeners = [...this.#listeners, listener];
    return () => {
      this.#listeners = this.#listeners.filter((each) => each !== listener);
    };
  }

  /** Loads a preset, by its name or its index. Parameters that it leaves out take their defaults. */
  loadPreset(key: string | number): void {
    const { presets = [], name } = this.#info;
    const preset =
      typeof key === 'string' ? presets.find((each) => each.name.toLowerCase() === key.toLowerCase()) : presets[key];
    if (!preset)
      throw new GlissaError(
        'BAD_OPTION',
        `${name} has no preset ${show(key)}. It has ${this.presets.join(', ') || 'none'}.`,
        { option: 'preset', value: key },
      );
    this.#setAll(preset.parameters ?? {});
  }

  /** All that is set, with what the plugin's `saveData` gives, as plain JSON to store. */
  getState(): PluginState {
    const data = this.#owner.saveData();
    return {
      format: STATE_FORMAT,
      version: STATE_VERSION,
      plugin: idOf(this.#info),
      stateVersion: this.#info.stateVersion ?? 1,
      parameters: Object.fromEntries(this.list.map(({ id }, index) => [id, this.get(index)])),
      ...(data === undefined ? {} : { data }),
    };
  }

  /**
   * Loads what `getState` gave. A state that does not fit is a `BAD_FILE`. After an error, no parameter has changed.
   */
  setState(state: PluginState): void {
    const [info, owner] = [this.#info, this.#owner];
    const isOld = checkState(state, info).stateVersion < (info.stateVersion ?? 1);
    const { parameters, data } = isOld ? checkState(owner.migrateState(state), info) : state;
    owner.loadData(data);
    this.#setAll(parameters);
  }

  #setAll(values: Readonly<Record<string, number>>): void {
    for (const [index, parameter] of this.list.entries()) {
      this.set(index, Object.hasOwn(values, parameter.id) ? values[parameter.id] : parameter.default);
    }
  }
}
