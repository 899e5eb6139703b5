import assert from 'node:assert/strict';
import { describe, test } from 'vitest';
import { RULES, testContract } from './index.js';
import { Tape, tapeSubject } from './tape.js';

testContract('a plain tape', tapeSubject());

/** A tape with something done to each block that is read. */
function afterRead(spoil) {
  return class extends Tape {
    position = 0;
    read(output, frames, offset = 0) {
      const count = super.read(output, frames, offset);
      for (const samples of output) spoil(samples.subarray(offset, offset + count), this);
      this.position += count;
      return count;
    }
  };
}

function cleaningBy(clean) {
  return class extends Tape {
    clean(sample) {
      return clean(sample);
    }
  };
}

function statingLatency(frames) {
  return class extends Tape {
    latencyFrames = frames;
  };
}

class RoundsAtChanges extends Tape {
  set(settings) {
    super.set(settings);
    this.changeTime = Math.ceil(this.changeTime);
  }
}

const fadesBlocks = afterRead((block) => block.fill(0, 0, 1));
const leaked = [];
let lastToRead;

/** For each check: a fault, a tape that has it, and what the check must say. */
const FAULTS = {
  shortLengths: [
    'foretells a length rounded down',
    class extends Tape {
      outputFrames = (frames) => Math.floor(frames / this.rate);
    },
    /strictly equal/,
  ],
  anyLength: ['rounds at every change', RoundsAtChanges, /frames out/],
  noDrift: [
    'keeps time in single precision',
    class extends Tape {
      set(settings) {
        super.set(settings);
        this.changeTime = Math.fround(this.changeTime);
      }
    },
    /frames out/,
  ],
  onTime: [
    'is half a frame late',
    class extends Tape {
      changeTime = 0.5;
    },
    /click's frame/,
  ],
  onTimeAfterChanges: ['rounds at every change', RoundsAtChanges, /click's frame/],
  wholeEnds: ['starts with silence', afterRead((block, tape) => tape.position || block.fill(0, 0, 128)), /the start/],
  latencyHolds: ['understates its latency', statingLatency(-1), /frames due/],
  latencyIsTight: ['overstates its latency', statingLatency(5), /overstated/],
  requiredFrames: [
    'asks for a frame too many',
    class extends Tape {
      requiredFrames = (frames) => super.requiredFrames(frames) + 1;
    },
    /already enough/,
  ],
  anyCuts: ['fades each block in', fadesBlocks, /frame \d+ of/],
  singleFrames: ['fades each block in', fadesBlocks, /frame \d+ of/],
  lateReads: [
    'applies a setting when it is read',
    afterRead((block, tape) => block.set(block.map((sample) => sample * tape.rate))),
    /frame \d+ of/,
  ],
  reset: [
    'forgets its settings at reset',
    class extends Tape {
      reset() {
        super.reset();
        this.rate = 1;
      }
    },
    /frames, not|frame \d+ of/,
  ],
  noClicks: [
    'clears its history at a change',
    class extends Tape {
      set(settings) {
        super.set(settings);
        this.previous.fill(0);
      }
    },
    /tick/,
  ],
  untouched: ['flushes tiny samples', cleaningBy((sample) => (Math.abs(sample) < 1e-30 ? 0 : sample)), /frame 1 of/],
  noAllocation: ['copies each block', afterRead((block) => block.slice()), /allocated.*slice/],
  flatMemory: [
    'remembers every change',
    class extends Tape {
      history = [];
      set(settings) {
        super.set(settings);
        // Well over what the check allows, since V8 may free some of its own code meanwhile.
        this.history.push({ settings, times: new Array(16).fill(this.changeTime) });
      }
    },
    /bytes gained/,
  ],
  crowd: [
    'loses a sample when another has run',
    afterRead((block, tape) => {
      if (lastToRead !== tape && tape.position > 0) block.fill(0, 0, 1);
      lastToRead = tape;
    }),
    /frame 0 of/,
  ],
  noDispose: [
    'is kept in a list',
    class extends Tape {
      place = leaked.push(this);
    },
    /bytes gained/,
  ],
  badSamples: [
    'lets absurd samples in',
    cleaningBy((sample) => (Number.isFinite(sample) ? sample : 0)),
    /frame \d+ of/,
  ],
  silence: ['adds an offset against denormals', cleaningBy((sample) => sample + 1e-20), /strictly equal/],
  loudSamples: ['clips', cleaningBy((sample) => Math.max(-1, Math.min(1, sample))), /dB at a gain of 4/],
  badOptions: [
    'ignores an unknown option',
    class extends Tape {
      constructor(format, { rate }) {
        super(format, { rate });
      }
    },
    /nothing was refused.*tempi/,
  ],
  badChanges: [
    'applies half of a bad change',
    class extends Tape {
      set(settings) {
        super.set({ rate: settings.rate });
        super.set(settings);
      }
    },
    /frame \d+ of|frames, not/,
  ],
  badCalls: [
    'takes a write after end',
    class extends Tape {
      end() {
        super.end();
        this.ended = false;
      }
    },
    /nothing was refused.*BAD_STATE/,
  ],
};

describe('every check can fail', () => {
  for (const [name, check] of Object.values(RULES).flatMap(Object.entries)) {
    const [fault, Broken, complaint] = FAULTS[name];
    test(`${name} catches a tape that ${fault}`, () => {
      assert.throws(() => check.run(tapeSubject(Broken)), complaint);
      leaked.length = 0;
    });
  }
});
