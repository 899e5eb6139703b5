// The part of the Web Audio Modules 2 API that glissa speaks, declared here so that it needs no package.
import type { ParameterInfo } from '../../plugin/info.js';

export interface WamIds {
  readonly groupId: string;
  readonly moduleId: string;
  readonly instanceId: string;
}

/** The value of one parameter. */
export interface WamParameterData {
  /** Which parameter it is. */
  id: string;
  /** In the parameter's own unit, or from 0 to 1 if it is `normalized`. */
  value: number;
  /** Whether `value` is a share of the range. */
  normalized: boolean;
}

/** Where the host's music stands. The plugin reads it as its `Transport`. */
export interface WamTransportData {
  /** The bar that is playing, counted from 0. */
  currentBar: number;
  /** When that bar began, in the context's time. */
  currentBarStarted: number;
  /** Beats a minute. */
  tempo: number;
  /** The beats in a bar: the 6 of 6/8. */
  timeSigNumerator: number;
  /** The note that is a beat: the 8 of 6/8. */
  timeSigDenominator: number;
  /** Whether the host's transport runs. */
  playing: boolean;
}

/**
 * What a host sends a module. It acts at the very frame of its `time` in the context, or without one at once. MPE
 * arrives as plain MIDI, and OSC is ignored. A moved parameter jumps, unless the plugin smooths it.
 */
export type WamEvent = { time?: number } & (
  | { type: 'wam-automation'; data: WamParameterData }
  | { type: 'wam-transport'; data: WamTransportData }
  | { type: 'wam-midi' | 'wam-mpe' | 'wam-sysex'; data: { bytes: ArrayLike<number> } }
  | { type: 'wam-osc' | 'wam-info'; data: unknown }
);

/** A `ParameterInfo` in the form that hosts of Web Audio Modules read. */
export interface WamParameterInfo {
  /** Names the parameter in events and values. */
  readonly id: string;
  /** Its name, for display. */
  readonly label: string;
  /** `choice` if it has choices that count from 0, `int` if its range and step are whole, and otherwise `float`. */
  readonly type: 'float' | 'int' | 'boolean' | 'choice';
  /** The value that it starts with. */
  readonly defaultValue: number;
  /** Its least value. */
  readonly minValue: number;
  /** Its greatest value. */
  readonly maxValue: number;
  /** The distance between its values, or 0 for a `float`. */
  readonly discreteStep: number;
  /** Always 0. A logarithmic scale shows in `normalize` instead. */
  readonly exponent: number;
  /** The name of each value of a `choice`. Otherwise it is empty. */
  readonly choices: string[];
  /** Its unit, such as `dB`, or an empty text. */
  readonly units: string;
  /** Where a value lies on a control, from 0 to 1, by the parameter's scale. */
  normalize(value: number): number;
  /** The value at a place from 0 to 1 on a control. */
  denormalize(value: number): number;
  /** A value as the plugin words it. */
  valueString(value: number): string;
}

export function normalize({ min, max, scale }: ParameterInfo, value: number): number {
  const place = scale === 'log' ? Math.log : Number;
  return max > min ? (place(value) - place(min)) / (place(max) - place(min)) : 0;
}

export function denormalize({ min, max, scale }: ParameterInfo, value: number): number {
  return scale === 'log' ? min * (max / min) ** value : min + value * (max - min);
}

/** In the parameter's own unit. */
export function realValue(parameter: ParameterInfo, { value, normalized }: WamParameterData): number {
  return normalized ? denormalize(parameter, value) : value;
}
