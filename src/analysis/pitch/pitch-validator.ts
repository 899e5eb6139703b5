import { clarityOf, HumGate } from '../../dsp/hum-gate.js';
import { Workspace } from '../../dsp/workspace.js';
import { EnergyMeter } from './energy-meter.js';
import { InputBuffer } from './input-buffer.js';
import { MAX_REACH_SECONDS, type Method, type MethodSettings } from './method.js';
import { YinCheck } from './yin-check.js';

/** A tone above the method's band leaves an alias in it, and rounding errors that repeat: under this share of its power. */
const LEAK_SHARE = 1e-6;

/** Checks a method's pitch, and marks it unvoiced where it is hum, or the trace of a tone that is out of range. */
export class PitchValidator {
  /** Of the step that was checked last. */
  hz = 0;
  confidence = 0;
  private readonly method: Method;
  private readonly settings: MethodSettings;
  private readonly workspace = new Workspace();
  /** What the method hears: its band, with no offset. */
  private readonly heard: InputBuffer;
  private readonly energy: EnergyMeter;
  private readonly yin: YinCheck;
  private readonly hum: HumGate;

  constructor(method: Method, settings: MethodSettings, loudestPower: number) {
    const { sampleRate, hopFrames, lookaheadSteps } = settings;
    this.method = method;
    this.settings = settings;
    this.energy = new EnergyMeter(sampleRate, (lookaheadSteps * hopFrames) / sampleRate + MAX_REACH_SECONDS);
    this.heard = new InputBuffer(this.workspace, 1, this.energy.cellFrames, method.input.length);
    this.yin = new YinCheck(this.workspace, settings);
    this.hum = new HumGate(loudestPower);
    this.reset();
  }

  reset(): void {
    this.workspace.open();
    this.heard.reset();
    this.energy.reset();
    this.yin.reset();
    this.hum.reset();
  }

  /**
   * Takes the frames that wait in the method's input.
   * @realtime
   */
  write(frames: number): void {
    const { heard } = this;
    this.workspace.open();
    heard.writeStart(this.method.input, frames);
    this.energy.follow(heard);
    this.yin.follow(heard);
  }

  /**
   * `inputPower` is the mean square of the whole input at the step, whose `channels` the method hears as one.
   * @realtime
   */
  check(step: number, inputPower: number, channels: number): void {
    const { method, yin } = this;
    const { hopFrames, sampleRate } = this.settings;
    const hz = method.hzAt(step);
    const power = this.energy.around(step * hopFrames) / channels;
    let confidence = method.confidenceAt(step);
    this.workspace.open();
    const isOutOfRange = power < LEAK_SHARE * inputPower || (hz > 0 && yin.isPartOfLowTone(step * hopFrames, hz));
    // A steady tone raises the noise floor under itself, and few long periods fit a window. Its wave leaves no doubt.
    if (hz > 0) confidence = Math.max(confidence, clarityOf(yin.difference));
    const isFalse = this.hum.isHum(isOutOfRange ? 0 : hz, confidence, power, hopFrames / sampleRate) || isOutOfRange;
    this.hz = isFalse ? 0 : hz;
    this.confidence = isFalse ? 0 : confidence;
  }
}
