import { badOption, show } from '../../core/errors.js';
import { checkChoice, checkKeys, checkOptional, checkRange } from '../../core/options.js';
import { CAPABILITIES } from '../../stretch/capabilities.js';
import {
  changeSettings,
  DEFAULT_ENGINE,
  ENGINES,
  FORMANT_SEMITONES,
  LATENCIES,
  MAX_SEMITONES,
  NEUTRAL,
  type Settings,
  type StretchEngine,
  type StretchLatency,
} from '../../stretch/options.js';
import { channelsOf, LIVE_OPTION_NAMES, LiveNode, type LiveNodeOptions } from './live-node.js';
import { type FormantSettings, SHIFTER_NAME, type ShifterSetup } from './messages.js';

/** The options of a `PitchShiftNode`. */
export interface PitchShiftNodeOptions extends FormantSettings, LiveNodeOptions {
  /** The first value of the parameter `semitones`. The default is 0. */
  semitones?: number;
  /** The algorithm: see `StretchEngine`. The default is `music`. */
  engine?: StretchEngine;
  /**
   * How far it looks ahead: see `StretchLatency`. The default is `low`. `normal` suits a media element, where sound
   * matters more than delay.
   */
  latency?: StretchLatency;
  /**
   * How far `semitones` can go, up or down, from 0 to 48. The delay grows with it. The default is 12, or the first
   * shift if that is more.
   */
  maxSemitones?: number;
}

const OWNER = 'PitchShiftNode.create';
const SETTING_NAMES: readonly string[] = ['preserveFormants', 'formantSemitones'];
const USUAL_MAX_SEMITONES = 12;

function refuseTempo(options: unknown): void {
  const { tempo, rate } = (options ?? {}) as { tempo?: unknown; rate?: unknown };
  if (tempo === undefined && rate === undefined) return;
  const [option, value] = tempo === undefined ? ['rate', rate] : ['tempo', tempo];
  throw badOption(
    option,
    value,
    `be left out, since live input comes at its own pace, got ${show(value)}. ` +
      "Use StretchPlayer, or a media element's playbackRate.",
  );
}

/**
 * Shifts the pitch of live input. That comes at its own pace, so the node refuses `tempo` and `rate`. For a media
 * element, use its `playbackRate`.
 */
export class PitchShiftNode extends LiveNode {
  private readonly setup: ShifterSetup;
  private settings: Settings;

  /** Loads the worklet, and makes a node that is ready to connect. */
  static async create(context: BaseAudioContext, options: PitchShiftNodeOptions = {}): Promise<PitchShiftNode> {
    refuseTempo(options);
    checkKeys(
      options,
      ['semitones', ...SETTING_NAMES, 'engine', 'latency', 'maxSemitones', ...LIVE_OPTION_NAMES],
      OWNER,
    );
    const { engine = DEFAULT_ENGINE, latency = 'low' } = options;
    const settings = changeSettings(NEUTRAL, options, checkChoice(engine, 'engine', ENGINES));
    const setup: ShifterSetup = {
      ...settings,
      sampleRate: context?.sampleRate,
      channels: channelsOf(options),
      engine,
      latency: checkChoice(latency, 'latency', LATENCIES),
      maxSemitones: checkOptional(
        options.maxSemitones,
        MAX_SEMITONES,
        Math.max(USUAL_MAX_SEMITONES, Math.abs(settings.semitones)),
      ),
    };
    return LiveNode.open(context, options, OWNER, () => new PitchShiftNode(context, setup, settings));
  }

  private constructor(context: BaseAudioContext, setup: ShifterSetup, settings: Settings) {
    super(context, SHIFTER_NAME, setup, { semitones: settings.semitones });
    this.setup = setup;
    this.settings = settings;
  }

  /** The shift, to set or automate: 12 is an octave up. It is kept within `maxSemitones`. */
  get semitones(): AudioParam {
    return this.parameter('semitones');
  }

  /** Changes the formants while it runs. */
  set(settings: FormantSettings): void {
    refuseTempo(settings);
    checkKeys(settings, SETTING_NAMES, 'PitchShiftNode.set');
    const { engine, maxSemitones } = this.setup;
    const changed = changeSettings(this.settings, settings, engine);
    const { preserveFormants, formantSemitones } = changed;
    if (CAPABILITIES[engine].shiftsPitch) {
      checkRange(formantSemitones, { ...FORMANT_SEMITONES, min: -maxSemitones, max: maxSemitones });
    }
    this.send<FormantSettings>({ preserveFormants, formantSemitones });
    this.settings = changed;
  }
}
