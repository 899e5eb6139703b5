// Keeps a plugin's parameters, on the audio thread, in step with their AudioParams and with the page's mirror.
import type { PluginParameters } from '../../plugin/parameters.js';
import { asAudioParamValue, type Reporter } from './messages.js';

/** An AudioParam acts only when it moves, so whoever moved a parameter last decides its value. */
export class ParameterLink {
  private readonly parameters: PluginParameters;
  private readonly report: Reporter;
  /** What the mirror holds, or will once it has heard. */
  private readonly mirrored: Float64Array;
  /** What each AudioParam held in the last block. */
  private readonly seen: Float32Array;
  /**
   * What the page has been asked to write to an AudioParam, or NaN. It arrives late, and must not undo what the plugin
   * has done since. So it is passed over, and only one is on its way at a time.
   */
  private readonly echoes: Float32Array;
  /** 1 where the plugin has left its AudioParam behind. */
  private readonly isAhead: Uint8Array;

  constructor(parameters: PluginParameters, report: Reporter) {
    this.parameters = parameters;
    this.report = report;
    this.mirrored = Float64Array.from(parameters.list, (_, index) => parameters.get(index));
    this.seen = Float32Array.from(this.mirrored, asAudioParamValue);
    this.echoes = this.seen.map(() => Number.NaN);
    this.isAhead = new Uint8Array(this.seen.length);
  }

  /** The mirror has moved, and has moved the AudioParam too. */
  takeFromPage(id: string, value: number): void {
    const index = this.parameters.indexOf(id);
    this.parameters.set(index, value);
    this.mirrored[index] = value;
    this.echoes[index] = Number.NaN;
    this.isAhead[index] = 0;
  }

  /** @realtime */
  takeAudioParams(audioParams: Record<string, Float32Array>): void {
    const { parameters, seen, echoes } = this;
    for (let index = 0; index < seen.length; index++) {
      const value = audioParams[parameters.list[index].id]?.[0] ?? seen[index];
      if (value === seen[index]) continue;
      const isEcho = value === echoes[index];
      seen[index] = value;
      echoes[index] = Number.NaN;
      // The same value in fewer bits is no change.
      if (isEcho || value === asAudioParamValue(parameters.get(index))) continue;
      parameters.set(index, value);
      this.isAhead[index] = 0;
      this.reportValue(index, false);
    }
  }

  /**
   * Tells the page what the plugin, or a timed event, has moved.
   * @realtime
   */
  tellChanges(): void {
    const { parameters, seen, echoes, isAhead } = this;
    for (let index = 0; index < seen.length; index++) {
      const value = parameters.get(index);
      if (value !== this.mirrored[index]) isAhead[index] = 1;
      if (isAhead[index] === 0) continue;
      const canEcho = Number.isNaN(echoes[index]);
      const mustEcho = canEcho && asAudioParamValue(value) !== seen[index];
      if (mustEcho) echoes[index] = asAudioParamValue(value);
      if (canEcho) isAhead[index] = 0;
      this.reportValue(index, mustEcho);
    }
  }

  private reportValue(index: number, movesAudioParam: boolean): void {
    const value = this.parameters.get(index);
    if (value === this.mirrored[index] && !movesAudioParam) return;
    this.mirrored[index] = value;
    this.report({ type: 'value', id: this.parameters.list[index].id, value, movesAudioParam });
  }
}
