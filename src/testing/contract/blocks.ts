// Rule 3, blind to block size: the same input and changes give the same bits, however the stream is cut.
import fc from 'fast-check';
import { assertSameSamples } from '../measures.js';
import { forAll } from '../properties.js';
import { silence } from '../signals.js';
import { anyScenario, busyInput, inputOf, lastSettings, playScenario, usualScenario } from './scenario.js';
import type { Check } from './subject.js';

export const BLOCKS = {
  anyCuts: {
    title: 'writes and reads of any size give the same samples',
    run(subject) {
      forAll(anyScenario(subject), 20, (scenario) => {
        const cut = playScenario(subject, scenario, { cutSeed: scenario.seed });
        assertSameSamples(cut, playScenario(subject, scenario));
      });
    },
  },
  singleFrames: {
    title: 'one frame at a time gives the same samples',
    run(subject) {
      const scenario = usualScenario(subject, { sampleRate: 8000, channels: 2 }, 1201);
      assertSameSamples(playScenario(subject, scenario, { blockFrames: 1 }), playScenario(subject, scenario));
    },
  },
  lateReads: {
    title: 'a change takes effect at the next frame written, even if nothing is read before the end',
    needs: 'changes',
    run(subject) {
      forAll(anyScenario(subject), 10, (scenario) => {
        const processor = subject.create(scenario.format, scenario.settings);
        const input = inputOf(scenario);
        let offset = 0;
        for (const { frames, change } of scenario.spans) {
          if (change) subject.changes?.set(processor, change);
          processor.write(input, frames, offset);
          offset += frames;
        }
        processor.end();
        const output = silence(processor.outputChannels, processor.availableFrames);
        processor.read(output);
        assertSameSamples(output, playScenario(subject, scenario, { blockFrames: 128 }));
      });
    },
  },
  reset: {
    title: 'after reset it is as new, with the settings it last had',
    run(subject) {
      forAll(fc.tuple(anyScenario(subject, 2), fc.boolean()), 12, ([before, keepOpen]) => {
        const used = subject.create(before.format, before.settings);
        playScenario(subject, before, { processor: used, keepOpen });
        // Left unread, as when a player seeks.
        if (keepOpen) used.write(busyInput(before.format.channels, 500, 0));
        used.reset();
        const after = {
          ...before,
          settings: lastSettings(before),
          spans: before.spans.slice(-1),
          seed: before.seed >> 1,
        };
        assertSameSamples(playScenario(subject, after, { processor: used }), playScenario(subject, after));
      });
    },
  },
} satisfies Record<string, Check>;
