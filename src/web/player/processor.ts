// The worklet of `StretchPlayer`. It is bundled by itself.
import { RATE } from '../../core/options.js';
import { TEMPO } from '../../core/tempo.js';
import { SEMITONES } from '../../stretch/options.js';
import { register } from '../worklet/register.js';
import { PLAYER_NAME, type PlayerCommand, type PlayerReport, type PlayerSetup } from './messages.js';
import { Playback, type PlayerParameters } from './playback.js';

const automationRate = 'a-rate';

register<PlayerSetup, PlayerCommand, PlayerReport>(
  PLAYER_NAME,
  [
    { name: 'tempo', defaultValue: 1, minValue: -TEMPO.max, maxValue: TEMPO.max, automationRate },
    { name: 'semitones', defaultValue: 0, minValue: SEMITONES.min, maxValue: SEMITONES.max, automationRate },
    { name: 'rate', defaultValue: 1, minValue: -RATE.max, maxValue: RATE.max, automationRate },
  ],
  (setup, report) => {
    const playback = new Playback(setup, sampleRate, report);
    // The channels of all outputs, in a row.
    const row: Float32Array[] = [];
    return {
      latencyFrames: 0,
      handle: (command, frame) => playback.handle(command, frame),
      process(_input, _output, parameters, frame, _sideChain, outputs = []) {
        let channel = 0;
        for (const output of outputs) for (const samples of output) row[channel++] = samples;
        playback.render(row, frame, parameters as PlayerParameters);
      },
    };
  },
);
