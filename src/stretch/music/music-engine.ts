// A phase vocoder in two layers. Each grain is the input around one position, with the phase of every partial rotated
// so that it goes on from the grain before. See docs/methods.md.
//
// - Held and crowded partials are followed in a long window (`TonalLayer`), and the rest in a short one (`ResidualLayer`).
// - Attacks are played unstretched (`TransientAnchors`) and with their own phases.
// - A voice keeps the shape of its wave (`VoiceLock`).
// - Channels that share a sound share their rotations (`ChannelGroups`), which keeps the stereo image.
//
// Only the middle of each grain is put out, so timing is as fine as the hop, however long the windows are.
import { Rows } from '../../dsp/rows.js';
import { type SlidingWindow, TINY_SAMPLE } from '../../dsp/sliding-window.js';
import type { Engine, EngineContext } from '../engine.js';
import { PREFETCH_FRAMES, SPARE_FRAMES } from '../input-window.js';
import { ChannelGroups } from './channel-groups.js';
import { type Geometry, geometryOf, LONG_WINDOWS } from './geometry.js';
import { Grain } from './grain.js';
import { GroupVocoder, type Signals } from './group-vocoder.js';
import { LowBand } from './low-band.js';
import { OverlapAdd } from './overlap-add.js';
import { type ChannelSet, lowestOf, Stft } from './stft.js';
import { TonalLayer } from './tonal-layer.js';
import { TonalPartials } from './tonal-partials.js';
import { TransientAnchors } from './transient-anchors.js';

export class MusicEngine implements Engine {
  readonly leadFrames: number;
  readonly lookaheadFrames: number;
  readonly lookbehindFrames: number;
  readonly maxHopFrames: number;
  private readonly context: EngineContext;
  private readonly geometry: Geometry;
  private readonly anchors: TransientAnchors;
  private readonly low: LowBand;
  private readonly signals: Signals;
  private readonly grouping: ChannelGroups;
  /** One for each channel. That of a group's lowest channel works for the whole group. */
  private readonly vocoders: readonly GroupVocoder[];
  private readonly output: OverlapAdd;
  /** One channel of a grain, which its samples then replace. */
  private readonly spectrum: Rows;
  private readonly grain = new Grain();

  constructor(context: EngineContext) {
    const { workspace, input, channels } = context;
    const geometry = geometryOf(context.sampleRate, context.latency);
    const { size, hopFrames } = geometry;
    this.context = context;
    this.geometry = geometry;
    this.maxHopFrames = hopFrames;
    this.leadFrames = (geometry.overlaps * hopFrames) / 2;
    this.low = new LowBand(context, geometry.decimation, geometry.longWindow.length);
    const long = new Stft(context, geometry.longWindow);
    this.signals = {
      short: new Stft(context, geometry.window),
      long,
      tonalPartials: Array.from({ length: channels }, () => new TonalPartials(workspace, geometry)),
      tonal: context.latency === 'normal' ? new TonalLayer(context, geometry, long) : undefined,
    };
    const reachFrames = this.signals.tonal ? (LONG_WINDOWS * size) / 2 + this.low.reachFrames : size / 2;
    // A position is bent forwards by up to the lead, and rounded to a frame of the low band.
    this.lookaheadFrames = reachFrames + this.leadFrames + geometry.decimation;
    this.lookbehindFrames = (LONG_WINDOWS + 1) * size;
    this.anchors = new TransientAnchors(context, geometry, this);
    this.grouping = new ChannelGroups(context, geometry, this.signals.short, long);
    this.vocoders = Array.from(
      { length: channels },
      (_, channel) => new GroupVocoder(workspace, geometry, this.signals, channel),
    );
    this.output = new OverlapAdd(context, geometry);
    this.spectrum = new Rows(workspace, 2, geometry.bins);
    // A position that is bent back lags by less than the look-ahead.
    const lagFrames = this.lookaheadFrames + Math.max(1, context.maxHopRatio) * (hopFrames + this.leadFrames);
    input.reserve(this.lookbehindFrames + lagFrames + this.lookaheadFrames + PREFETCH_FRAMES + SPARE_FRAMES);
  }

  get onsets(): Engine['onsets'] {
    return this.anchors.onsets;
  }

  start(stretchedFrame: number, inputFrame: number): void {
    this.context.input.restart(inputFrame - this.lookbehindFrames);
    this.anchors.restart(stretchedFrame, inputFrame);
    this.signals.short.reset();
    this.signals.long.reset();
    this.signals.tonal?.reset();
    this.grouping.reset();
    for (let channel = 0; channel < this.vocoders.length; channel++)
      this.vocoders[channel].reset(this.groupLedBy(channel));
    this.output.reset();
    this.grain.centreFrame = inputFrame;
    this.grain.isFirst = true;
  }

  /** @realtime */
  render(stretched: SlidingWindow): void {
    const { input, timeMap } = this.context;
    const { hopFrames, decimation } = this.geometry;
    const stretchedCentre = stretched.endFrame + this.leadFrames;
    const timelineFrame = timeMap.inputAt(stretchedCentre);
    const hopRatio = (timelineFrame - timeMap.inputAt(stretched.endFrame)) / this.leadFrames;
    const formantFactor = timeMap.formantFactorAt(stretchedCentre);
    input.load(
      this.grain.centreFrame - this.lookbehindFrames,
      Math.floor(timelineFrame) + this.lookaheadFrames,
      TINY_SAMPLE,
    );

    if (this.grain.isFirst) this.prime(this.anchors.begin(stretchedCentre, timelineFrame, hopRatio), formantFactor);
    const position = this.anchors.positionAt(stretchedCentre, timelineFrame, hopRatio);
    const moveFrames = Math.max(-hopFrames, position - this.grain.centreFrame);
    this.addGrain(decimation * Math.round(moveFrames / decimation), hopRatio, formantFactor);
    this.output.appendHop(stretched);
  }

  /** Adds the grains that would have overlapped the first hop, had the input played unchanged up to `inputFrame`. */
  private prime(inputFrame: number, formantFactor: number): void {
    this.grain.centreFrame = inputFrame - this.leadFrames;
    this.low.reset(this.grain.centreFrame);
    for (let missing = this.geometry.overlaps - 1; missing > 0; missing--)
      this.addGrain(this.geometry.hopFrames, 1, formantFactor);
  }

  private addGrain(analysisHopFrames: number, hopRatio: number, formantFactor: number): void {
    const { grain } = this;
    grain.moveBy(analysisHopFrames, this.geometry.hopFrames);
    grain.hopRatio = hopRatio;
    grain.formantFactor = formantFactor;
    this.anchors.mark(grain);
    this.analyse(grain);
    this.decide(grain);
    this.synthesise(grain);
    grain.isFirst = false;
  }

  /** Takes the spectra. With each long window, it finds anew which channels belong together, and what they hold. */
  private analyse(grain: Grain): void {
    const { low, vocoders } = this;
    const { short, long, tonal } = this.signals;
    const { size } = this.geometry;
    short.transform(this.context.input, grain.centreFrame - size / 2);
    if (!grain.hasLongWindow) return;
    const longCentreFrame = grain.centreFrame - (tonal ? 0 : (LONG_WINDOWS * size) / 2);
    long.transform(low, low.cover(longCentreFrame, long.fft.size));
    if (this.grouping.update(grain.centreFrame)) this.regroup();
    for (const vocoder of vocoders) if (vocoder.channels !== 0) vocoder.analyse(grain);
  }

  /** Splits each group's sound into the two layers, and gives every peak its rotation. */
  private decide(grain: Grain): void {
    for (const vocoder of this.vocoders) if (vocoder.channels !== 0) vocoder.decide(grain);
  }

  /** Turns each channel's rotated spectrum into sound, and overlaps that with the grains before. */
  private synthesise(grain: Grain): void {
    const { spectrum } = this;
    const { groups } = this.grouping;
    for (let channel = 0; channel < groups.length; channel++) {
      this.vocoders[lowestOf(groups[channel])].synthesise(grain, channel, spectrum);
      this.signals.short.fft.inverse(spectrum.at(0), spectrum.at(1), spectrum.at());
      this.output.add(spectrum, channel);
    }
  }

  private groupLedBy(channel: number): ChannelSet {
    const group = this.grouping.groups[channel];
    return lowestOf(group) === channel ? group : 0;
  }

  private regroup(): void {
    const { vocoders } = this;
    for (let channel = 0; channel < vocoders.length; channel++) {
      const group = this.groupLedBy(channel);
      const lastLeader = lowestOf(this.grouping.lastGroups[channel]);
      if (group !== 0 && lastLeader !== channel) vocoders[channel].splitFrom(vocoders[lastLeader]);
    }
    for (let channel = 0; channel < vocoders.length; channel++) {
      const leader = lowestOf(this.grouping.groups[channel]);
      if (leader !== channel && vocoders[channel].channels !== 0) vocoders[leader].mergeWith(vocoders[channel]);
      vocoders[channel].lead(this.groupLedBy(channel));
    }
  }
}
