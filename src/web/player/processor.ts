// The worklet of `StretchPlayer`. It is bundled by itself.
import { RATE } from '../../core/options.js';
import { TEMPO } from '../../core/time-map.js';
import { SEMITONES } from '../../stretch/options.js';
import { register } from '../worklet/register.js';
import { PLAYER_NAME, type PlayerCommand, type PlayerReport, type PlayerSetup } from './messages.js';
import { Playback, type PlayerParameters } from './playback.js';

const automationRate = 'a-rate';

register<PlayerSetup, PlayerCommand, PlayerReport>(
  PLAYER_NAME,
  [
    { name: 'tempo', defaultValue: 1, minValue: 0, maxValue: TEMPO.max, automationRate },
    { name: 'semitones', defaultValue: 0, minValue: SEMITONES.min, maxValue: SEMITONES.max, automationRate },
    { name: 'rate', defaultValue: 1, minValue: RATE.min, maxValue: RATE.max, automationRate },
  ],
  (setup, report) => {
    const playback = new Playback(setup, sampleRate, report);
    return {
      latencyFrames: 0,
      obey: (command, frame) => playback.obey(command, frame),
      process: (_, output, parameters, frame) => playback.render(output, frame, parameters as PlayerParameters),
    };
  },
);
