// One plugin over one stream. It runs in the plugin's process.
import { cleanSample } from '../../core/samples.js';
import { checkEvent } from '../../plugin/guard.js';
import { DEFAULT_BLOCK_FRAMES } from '../../plugin/host.js';
import type { HostedPlugin, PluginSource } from '../../plugin/plugin.js';
import { PluginChain } from '../../plugin/plugin-chain.js';
import { mainInputsOf } from '../../plugin/stage.js';
import type { Chunk, PluginSetup, StreamEvent, StreamSetup } from './protocol.js';
import { startOf, valuesOf } from './settings.js';

/** Turns what is no sound into silence, and counts it. */
function silenceFaults(audio: readonly Float32Array[]): number {
  let count = 0;
  for (const samples of audio) {
    for (let frame = 0; frame < samples.length; frame++) {
      if (cleanSample(samples[frame]) === samples[frame]) continue;
      samples[frame] = 0;
      count++;
    }
  }
  return count;
}

export class Runner {
  readonly chain: PluginChain;
  readonly receivesMidi: boolean;
  /** It has one input, and unlike a mono effect it cannot run once for each channel. */
  readonly takesOnlyMono: boolean;
  private readonly hosted: HostedPlugin;
  private readonly sentEvents: StreamEvent[] = [];
  private writtenFrames = 0;
  private readFrames = 0;

  constructor(source: PluginSource, setup: PluginSetup, stream: StreamSetup) {
    this.chain = new PluginChain({ ...stream, plugins: [{ plugin: source, ...startOf(setup) }] });
    [this.hosted] = this.chain.plugins;
    const { hosted, chain } = this;
    // Only a loaded plugin can read the user's values, and its latency may depend on them. So it starts again.
    this.stop();
    this.receivesMidi = hosted.canDo('receiveMidi') !== 'no';
    chain.set(valuesOf(hosted, setup.settings));
    chain.reset();
    const { latencyFrames = 0, inputs, outputs } = hosted.getInfo();
    this.takesOnlyMono = outputs !== 1 && mainInputsOf(hosted, inputs).length === 1;
    hosted.host.onEvents = (events) => {
      for (const event of events) {
        checkEvent(event);
        const frame = hosted.host.transport.positionFrames + event.offsetFrames - latencyFrames;
        this.sentEvents.push({ frame, data: Array.from(event.data) });
      }
    };
  }

  /** `onBlock` follows each of the plugin's blocks. */
  process({ audio: input, events }: Chunk, isEnd: boolean, onBlock: () => void): Chunk & { silencedSamples: number } {
    const { chain } = this;
    chain.sendEvents(
      events.map(({ frame, data }) => ({ offsetFrames: Math.max(0, frame - this.writtenFrames), data })),
    );
    if (isEnd) chain.end();
    else chain.write(input);
    this.writtenFrames += input[0]?.length ?? 0;
    // The tail has come as silence in the input, so that it runs through the plugins before this one too.
    const frames = Math.min(chain.availableFrames, this.writtenFrames - this.readFrames);
    const audio = Array.from({ length: chain.outputChannels }, () => new Float32Array(frames));
    for (let done = 0; done < frames; onBlock()) {
      done += chain.read(audio, Math.min(DEFAULT_BLOCK_FRAMES, frames - done), done);
    }
    this.readFrames += frames;
    if (isEnd) this.stop();
    return { audio, events: this.sentEvents.splice(0), silencedSamples: silenceFaults(audio) };
  }

  private stop(): void {
    this.hosted.stopProcess();
    this.hosted.suspend();
  }
}
