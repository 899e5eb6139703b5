// Mains hum repeats as well as a voice does. It is told by its low level and its steady mains frequency.
import { clamp } from '../core/samples.js';

export const MAINS_HZ: readonly number[] = [50, 60];
/** Hum may repeat at a multiple of the mains, up to this one: a rectifier doubles it, and a transformer triples it. */
const MAX_MULTIPLE = 3;
/** How far off hum may be read: in a clear reading, and more in a doubtful one of the slowest cycles. */
const SLACK_HZ = 1;
const DOUBT_HZ = 16;
/** Until a voice is heard, sound under −50 dBFS is faint. From then on it is sound 25 dB under the loudest voice. */
const QUIET_POWER = 1e-5;
export const FAINT_SHARE = 3e-3;
/** Few voices go below this. There a doubtful reading is faint sooner, by up to this share. */
const LOWEST_VOICE_HZ = 70;
const DOUBT_SHARE = 0.15;
/** A note on a mains frequency that has had the first share may die away to the second, while it is clear. */
const LOUD_SHARE = 0.06;
const DECAY_SHARE = 1e-4;
const DECAY_CLARITY = 0.6;
/** A pitch that lasts this long is a voice. It may rest on a mains frequency as long as it has lasted, up to this. */
const VOICE_SECONDS = 0.15;
/** Hum outlasts wrong readings as long as it has been heard, up to this, unless they have this many times its power. */
const HUM_SECONDS = 0.3;
const OVER_HUM = 6;
/** A larger step, as a share of the pitch, begins another sound. */
const LEAP_SHARE = 0.2;
const ROUGH_DIFFERENCE = 0.25;

export function isMains(hz: number, doubt: number): boolean {
  for (let nth = 0; nth < MAINS_HZ.length; nth++) {
    const multiple = clamp(Math.round(hz / MAINS_HZ[nth]), 1, MAX_MULTIPLE);
    if (Math.abs(hz - multiple * MAINS_HZ[nth]) < SLACK_HZ + (DOUBT_HZ * doubt) / multiple ** 2) return true;
  }
  return false;
}

/** How clearly a wave repeats, from its normalised difference: 1 for a clean tone, and 0 for a rough one. */
export function clarityOf(difference: number): number {
  return Math.max(0, 1 - difference / ROUGH_DIFFERENCE);
}

/** Tells hum from a voice in a series of pitch readings, with no look-ahead. Powers are mean squares. */
export class HumGate {
  private readonly knownPower: number;
  /** Of the loudest voice, or 0 until one is heard. */
  private voicePower = 0;
  private voiceSeconds = 0;
  private humPower = 0;
  private humSeconds = 0;
  private lastHz = 0;
  /** Whether this sound has been on a mains frequency since it was last loud. */
  private isMainsNote = false;

  /** `knownPower` is that of the loudest passage, if the whole recording is at hand. */
  constructor(knownPower = 0) {
    this.knownPower = knownPower;
    this.reset();
  }

  reset(): void {
    this.voicePower = this.knownPower;
    this.voiceSeconds = this.humSeconds = this.humPower = this.lastHz = 0;
  }

  /** Whether sound of this power is faint against the voice, or no louder than hum that has long been heard. */
  isFaint(power: number): boolean {
    if (this.humSeconds > VOICE_SECONDS && power < OVER_HUM * this.humPower) return true;
    return power < (FAINT_SHARE * this.voicePower || QUIET_POWER);
  }

  /**
   * Takes the reading for the next `seconds`: its pitch or 0, how clearly it repeats from 0 to 1, and its power.
   * @realtime
   */
  isHum(hz: number, clarity: number, wholePower: number, seconds: number): boolean {
    if (!(Math.abs(hz - this.lastHz) < LEAP_SHARE * hz)) {
      this.voiceSeconds = 0;
      this.isMainsNote = false;
    }
    this.lastHz = hz;
    if (hz === 0) return false;
    const power = clarity * wholePower;
    const doubt = 1 - clarity;
    const isFaint = this.isFaint(power) || (hz < LOWEST_VOICE_HZ && power < DOUBT_SHARE * doubt * this.voicePower);
    const isOnMains = isMains(hz, doubt);
    const isDecay = this.isMainsNote && clarity > DECAY_CLARITY && power > DECAY_SHARE * this.voicePower;
    this.isMainsNote = isOnMains && (isDecay || (!isFaint && power > LOUD_SHARE * this.voicePower));
    if (isOnMains && isFaint && !isDecay) {
      this.voiceSeconds = Math.max(0, this.voiceSeconds - seconds);
      if (this.voiceSeconds > 0) return false;
      this.humSeconds = Math.min(HUM_SECONDS, this.humSeconds + seconds);
      this.humPower += ((power - this.humPower) * seconds) / (this.humSeconds || 1);
      return true;
    }
    if (this.humSeconds > 0 && this.voiceSeconds === 0 && power < OVER_HUM * this.humPower) {
      this.humSeconds = Math.max(0, this.humSeconds - seconds);
      return true;
    }
    this.voiceSeconds = Math.min(VOICE_SECONDS, this.voiceSeconds + seconds);
    if (this.voiceSeconds === VOICE_SECONDS) this.voicePower = Math.max(this.voicePower, power);
    return false;
  }
}
