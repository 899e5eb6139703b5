import { CHANNELS, checkOptional } from '../../core/options.js';
import { loadWorklet, type WorkletNodeOptions, type WorkletSource } from '../worklet/load.js';
import { construct, WorkletNode, type WorkletNodeEvents } from '../worklet/node.js';

const WORKLET: WorkletSource = () => import('../generated/live-worklet.js');

/** What every node for live input takes. */
export interface LiveNodeOptions extends WorkletNodeOptions {
  /** The input is mixed up or down to this many, from 1 to 32. The default is 2. */
  channels?: number;
}

export const LIVE_OPTION_NAMES: readonly string[] = ['channels', 'workletUrl'];

export function channelsOf({ channels }: LiveNodeOptions): number {
  return checkOptional(channels, CHANNELS, 2);
}

/** A node with one input and one output, of the same channels. */
export abstract class LiveNode<Events extends WorkletNodeEvents = WorkletNodeEvents> extends WorkletNode<Events> {
  /** @internal As its processor has stated it. */
  protected latencyFrames = 0;

  /** @internal */
  protected static async open<Node extends LiveNode>(
    context: BaseAudioContext,
    options: WorkletNodeOptions,
    owner: string,
    create: () => Node,
  ): Promise<Node> {
    await loadWorklet(context, WORKLET, options, owner);
    const node = construct(create);
    node.latencyFrames = await node.ready;
    return node;
  }

  /** @internal */
  protected constructor(
    context: BaseAudioContext,
    name: string,
    setup: { readonly channels: number },
    parameterData?: Record<string, number>,
  ) {
    const { channels } = setup;
    super(context, name, {
      channelCount: channels,
      channelCountMode: 'explicit',
      outputChannelCount: [channels],
      parameterData,
      processorOptions: setup,
    });
  }

  /** How late its audio comes out, which never changes. The browser's own input and output delays come on top. */
  get latencySeconds(): number {
    return this.latencyFrames / this.context.sampleRate;
  }
}
