import { checkTrackOptions, TRACK_OPTION_NAMES, type TrackOptions } from '../../analysis/pitch/options.js';
import { checkKeys } from '../../core/options.js';
import type { WorkletNodeEvents } from '../worklet/node.js';
import { channelsOf, LIVE_OPTION_NAMES, LiveNode, type LiveNodeOptions } from './live-node.js';
import { type PitchFrame, TRACKER_NAME, type TrackerSetup } from './messages.js';

/** The options of a `PitchTrackerNode`. Here the default `lookaheadMs` is 20. */
export interface PitchTrackerNodeOptions extends TrackOptions, LiveNodeOptions {}

/** The events of a `PitchTrackerNode`, by their types. */
export interface PitchTrackerNodeEvents extends WorkletNodeEvents {
  /** A frame of the track is ready, once for every hop. The event's `detail` holds it. */
  pitch: CustomEvent<PitchFrame>;
}

const OWNER = 'PitchTrackerNode.create';
/** Enough to settle most octaves, and still quick for a tuner. */
const LIVE_LOOKAHEAD_MS = 20;

/**
 * Tracks the pitch of live input, and fires a `pitch` event for each frame, `eventDelaySeconds` after its middle. The
 * audio passes through unchanged, and its output need not be connected.
 */
export class PitchTrackerNode extends LiveNode<PitchTrackerNodeEvents> {
  /** Loads the worklet, and makes a node that is ready to connect. */
  static async create(context: BaseAudioContext, options: PitchTrackerNodeOptions = {}): Promise<PitchTrackerNode> {
    checkKeys(options, [...TRACK_OPTION_NAMES, ...LIVE_OPTION_NAMES], OWNER);
    const { lookaheadMs = LIVE_LOOKAHEAD_MS } = options;
    return LiveNode.open(context, options, OWNER, () => {
      const checked = checkTrackOptions({ ...options, lookaheadMs }, context.sampleRate);
      return new PitchTrackerNode(context, { ...checked, channels: channelsOf(options) });
    });
  }

  private constructor(context: BaseAudioContext, setup: TrackerSetup) {
    super(context, TRACKER_NAME, setup);
  }

  /** 0, since the audio passes at once. */
  override get latencySeconds(): number {
    return 0;
  }

  /** How long after its `seconds` a `pitch` event is fired, which never changes. */
  get eventDelaySeconds(): number {
    return this.latencyFrames / this.context.sampleRate;
  }

  /** @internal */
  protected override takeReport(frame: PitchFrame): void {
    this.dispatchEvent(new CustomEvent('pitch', { detail: frame }));
  }
}
