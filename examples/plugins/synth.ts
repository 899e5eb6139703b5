// Sine waves from a MIDI keyboard, each starting on its very frame.
import { type MidiEvent, Plugin, type PluginInfo } from 'glissa/plugin';

const ATTACK_SECONDS = 0.005;
/** The controller by which a host lets go of every key of a channel. */
const ALL_NOTES_OFF = 123;
/** The one by which it silences a channel at once. */
const ALL_SOUND_OFF = 120;
/** While this one is at 0, a key that is let go has no release. That is how one note among others is choked. */
const RELEASE_TIME = 72;

export default class Synth extends Plugin {
  /** One for each MIDI key. */
  private readonly voices = Array.from({ length: 128 }, (_, key) => ({
    hz: 440 * 2 ** ((key - 69) / 12),
    channel: 0,
    turns: 0,
    level: 0,
    heldLevel: 0,
  }));
  /** One for each MIDI channel. */
  private readonly hasRelease = Array.from({ length: 16 }, () => true);
  private events: readonly MidiEvent[] = [];

  getInfo(): PluginInfo {
    return {
      name: 'Synth',
      inputs: 0,
      outputs: 2,
      parameters: [
        { id: 'gain', name: 'Gain', unit: 'dB', min: -60, max: 0, default: -12 },
        { id: 'release', name: 'Release', unit: 'ms', min: 1, max: 2000, default: 200 },
      ],
      presets: [{ name: 'Pad', parameters: { release: 1500 } }],
    };
  }

  override getTailSize(): number {
    return (this.getParameterObject().get('release') * this.host.sampleRate) / 1000;
  }

  override resume(): void {
    for (const voice of this.voices) Object.assign(voice, { turns: 0, level: 0, heldLevel: 0 });
    this.hasRelease.fill(true);
  }

  override processEvents(events: readonly MidiEvent[]): void {
    this.events = events;
  }

  override process(_inputs: Float32Array[], [left, right]: [Float32Array, Float32Array]): void {
    let frame = 0;
    for (const { offsetFrames, data } of this.events) {
      this.play(left, frame, offsetFrames);
      frame = offsetFrames;
      this.takeMidi(data[0], data[1], data[2]);
    }
    this.play(left, frame, left.length);
    right.set(left);
    this.events = [];
  }

  private takeMidi(status = 0, key = 0, velocity = 0): void {
    const kind = status >> 4;
    const channel = status & 15;
    const voice = this.voices[key];
    if (kind === 11) this.takeControl(channel, key, velocity);
    else if (voice && kind === 9 && velocity > 0) {
      voice.channel = channel;
      voice.heldLevel = velocity / 127;
    } else if (voice?.channel === channel && (kind === 8 || kind === 9)) {
      voice.heldLevel = 0;
      if (!this.hasRelease[channel]) voice.level = 0;
    }
  }

  private takeControl(channel: number, controller: number, value: number): void {
    if (controller === RELEASE_TIME) this.hasRelease[channel] = value > 0;
    if (controller !== ALL_NOTES_OFF && controller !== ALL_SOUND_OFF) return;
    for (const voice of this.voices) {
      if (voice.channel !== channel) continue;
      voice.heldLevel = 0;
      if (controller === ALL_SOUND_OFF) voice.level = 0;
    }
  }

  private play(output: Float32Array, startFrame: number, endFrame: number): void {
    const { sampleRate } = this.host;
    const gain = 10 ** (this.getParameterObject().get('gain') / 20);
    const [rise, fall] = [1 / (ATTACK_SECONDS * sampleRate), 1 / this.getTailSize()];
    for (const voice of this.voices) {
      for (let frame = startFrame; frame < endFrame && (voice.level > 0 || voice.heldLevel > 0); frame++) {
        voice.level += Math.max(-fall, Math.min(rise, voice.heldLevel - voice.level));
        voice.turns = (voice.turns + voice.hz / sampleRate) % 1;
        output[frame] = (output[frame] ?? 0) + gain * voice.level * Math.sin(2 * Math.PI * voice.turns);
      }
    }
  }
}
