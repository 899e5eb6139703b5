// The part of the Web Audio Modules 2 API that glissa speaks, declared here so that it needs no package.
import type { ParameterInfo } from '../../plugin/info.js';

export interface WamIds {
  readonly groupId: string;
  readonly moduleId: string;
  readonly instanceId: string;
}

export interface WamParameterData {
  id: string;
  value: number;
  normalized: boolean;
}

export interface WamTransportData {
  currentBar: number;
  /** In the context's time. */
  currentBarStarted: number;
  tempo: number;
  timeSigNumerator: number;
  timeSigDenominator: number;
  playing: boolean;
}

/** Without a `time`, it acts at once. */
export type WamEvent = { time?: number } & (
  | { type: 'wam-automation'; data: WamParameterData }
  | { type: 'wam-transport'; data: WamTransportData }
  | { type: 'wam-midi' | 'wam-mpe' | 'wam-sysex'; data: { bytes: ArrayLike<number> } }
  | { type: 'wam-osc' | 'wam-info'; data: unknown }
);

export interface WamParameterInfo {
  readonly id: string;
  readonly label: string;
  readonly type: 'float' | 'int' | 'boolean' | 'choice';
  readonly defaultValue: number;
  readonly minValue: number;
  readonly maxValue: number;
  readonly discreteStep: number;
  readonly exponent: number;
  readonly choices: string[];
  readonly units: string;
  normalize(value: number): number;
  denormalize(value: number): number;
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
