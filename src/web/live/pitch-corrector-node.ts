import { checkChoice, checkKeys } from '../../core/options.js';
import { LATENCIES, type StretchLatency } from '../../stretch/options.js';
import { changeSettings, DEFAULTS, SETTING_NAMES, type Settings, type TuneSettings } from '../../tune/options.js';
import { channelsOf, LIVE_OPTION_NAMES, LiveNode, type LiveNodeOptions } from './live-node.js';
import { CORRECTOR_NAME, type CorrectorSetup } from './messages.js';

/** The options of a `PitchCorrectorNode`. */
export interface PitchCorrectorNodeOptions extends TuneSettings, LiveNodeOptions {
  /** As in `PitchCorrectorOptions`, but here the default is `low`. */
  latency?: StretchLatency;
}

const OWNER = 'PitchCorrectorNode.create';

/**
 * Corrects the pitch of a live voice, with a `PitchCorrector`. The times of `notes` and `target` count from when the
 * node began to run.
 */
export class PitchCorrectorNode extends LiveNode {
  private settings: Settings;

  /** Loads the worklet, and makes a node that is ready to connect. */
  static async create(context: BaseAudioContext, options: PitchCorrectorNodeOptions = {}): Promise<PitchCorrectorNode> {
    checkKeys(options, [...SETTING_NAMES, 'latency', ...LIVE_OPTION_NAMES], OWNER);
    const { workletUrl, latency = 'low', ...given } = options;
    const settings = changeSettings(DEFAULTS, given);
    const setup: CorrectorSetup = {
      ...given,
      sampleRate: context?.sampleRate,
      channels: channelsOf(options),
      latency: checkChoice(latency, 'latency', LATENCIES),
    };
    return LiveNode.open(context, { workletUrl }, OWNER, () => new PitchCorrectorNode(context, setup, settings));
  }

  private constructor(context: BaseAudioContext, setup: CorrectorSetup, settings: Settings) {
    super(context, CORRECTOR_NAME, setup);
    this.settings = settings;
  }

  /** Changes any of the settings while it runs. Each of `scale`, `notes` and `target` replaces the others. */
  set(settings: TuneSettings): void {
    checkKeys(settings, SETTING_NAMES, 'PitchCorrectorNode.set');
    const changed = changeSettings(this.settings, settings);
    this.send(settings);
    this.settings = changed;
  }
}
