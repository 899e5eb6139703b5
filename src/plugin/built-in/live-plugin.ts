import { LiveProcessor } from '../../core/live-processor.js';
import { ALL_NOTES_OFF, ALL_SOUND_OFF, BEND_CENTRE, CONTROL, NOTE_OFF, NOTE_ON, PITCH_BEND } from '../../core/midi.js';
import type { Processor } from '../../core/processor.js';
import type { MidiEvent, ParameterInfo, PluginInfo, PresetInfo } from '../info.js';
import { Plugin } from '../plugin.js';

/** The range of General MIDI. */
const BEND_SEMITONES = 2;

/** A plugin around one of glissa's processors, which follows its parameters and a MIDI keyboard to the frame. */
export abstract class LivePlugin<Inner extends Processor> extends Plugin {
  /** @internal The keys that are down, the latest last. */
  protected notes: number[] = [];
  /** @internal */
  protected bendSemitones = 0;
  private made: LiveProcessor<Inner> | undefined;
  private readonly events: MidiEvent[] = [];
  private isStale = true;

  /** @internal */
  protected abstract createProcessor(format: { sampleRate: number; channels: number }): Inner;

  /** @internal Sets the processor by the parameters and the keys. */
  protected abstract steer(processor: Inner): void;

  /** @internal */
  protected get live(): LiveProcessor<Inner> {
    const { sampleRate, channels } = this.host;
    if (this.made?.processor.inputSampleRate !== sampleRate)
      this.made = new LiveProcessor(this.createProcessor({ sampleRate, channels }));
    return this.made;
  }

  /** @internal */
  protected builtInInfo(
    name: string,
    parameters: readonly ParameterInfo[],
    presets: readonly PresetInfo[],
  ): PluginInfo {
    const { channels, version } = this.host;
    return {
      name,
      id: `glissa.${name}`,
      vendor: 'glissa',
      version,
      inputs: channels,
      outputs: channels,
      latencyFrames: this.live.delayFrames,
      parameters,
      presets,
    };
  }

  override init(): void {
    this.getParameterObject().subscribe(() => {
      this.isStale = true;
    });
  }

  override resume(): void {
    this.notes = [];
    this.bendSemitones = 0;
    this.events.length = 0;
    this.isStale = true;
    this.live.reset();
  }

  override processEvents(events: readonly MidiEvent[]): void {
    for (const event of events) this.events.push(event);
  }

  override process(inputs: readonly Float32Array[], outputs: readonly Float32Array[]): void {
    const { events, live } = this;
    const frames = outputs[0].length;
    for (let frame = 0, next = 0; frame < frames; ) {
      for (; next < events.length && events[next].offsetFrames <= frame; next++) this.takeMidi(events[next].data);
      if (this.isStale) this.steer(live.processor);
      this.isStale = false;
      const endFrame = Math.min(frames, events[next]?.offsetFrames ?? frames);
      live.process(inputs, outputs, endFrame - frame, frame);
      frame = endFrame;
    }
    events.length = 0;
  }

  private takeMidi(data: ArrayLike<number>): void {
    const kind = data[0] & 0xf0;
    const key = data[1] & 0x7f;
    if (kind === NOTE_ON || kind === NOTE_OFF) {
      this.notes = this.notes.filter((note) => note !== key);
      if (kind === NOTE_ON && data[2] > 0) this.notes.push(key);
    } else if (kind === PITCH_BEND)
      this.bendSemitones = BEND_SEMITONES * ((key + 128 * (data[2] & 0x7f)) / BEND_CENTRE - 1);
    else if (kind === CONTROL && (key === ALL_SOUND_OFF || key === ALL_NOTES_OFF)) this.notes = [];
    else return;
    this.isStale = true;
  }
}
