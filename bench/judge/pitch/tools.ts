// What can be judged: glissa in this process, Praat, or the user's command.
import { writeFileSync } from 'node:fs';
import { trackPitch } from 'glissa';
import { writeAudio } from 'glissa/node';
import type { TrackMethod } from '../../../src/analysis/pitch/options.js';
import { GLISSA } from '../../paths.js';
import { checkTemplate, installedVersion, throughScratchFiles } from '../shared/peers.js';
import { runProgram, runTemplate } from '../shared/programs.js';
import type { Signal } from './signal.js';
import { pointsOf, readTrack, type Track } from './track.js';

export interface Tracker {
  readonly version: string;
  track(signal: Signal): Track | Promise<Track>;
}

export function glissaTracker(method: TrackMethod): Tracker {
  return {
    version: `${GLISSA}, method ${method}`,
    track: ({ sampleRate, samples, minHz, maxHz }) =>
      pointsOf(trackPitch({ sampleRate, channelData: [samples] }, { minHz, maxHz, method })),
  };
}

export async function writeSignal(path: string, { sampleRate, samples }: Signal): Promise<void> {
  await writeAudio(path, { sampleRate, channelData: [samples] }, { bitDepth: 16, dither: false });
}

function programTracker(version: string, run: (inPath: string, outPath: string, signal: Signal) => void): Tracker {
  return {
    version,
    track: (signal) =>
      throughScratchFiles('out.csv', readTrack, async (inPath, outPath) => {
        await writeSignal(inPath, signal);
        run(inPath, outPath, signal);
      }),
  };
}

export function commandTracker(template: string): Tracker {
  checkTemplate(template, ['{in}', '{out}']);
  return programTracker(template, (inPath, out, { minHz, maxHz }) =>
    runTemplate(template, { in: inPath, out, min: minHz, max: maxHz }),
  );
}

/** `steps` turn the selected Sound into a Pitch. */
function praatScript(steps: string): string {
  return `form Job
  sentence Input
  sentence Output
  real Low
  real High
endform
Read from file: input$
${steps}
frames = Get number of frames
writeFileLine: output$, "time,frequency"
for frame to frames
  seconds = Get time from frame number: frame
  hz = Get value in frame: frame, "Hertz"
  appendFileLine: output$, seconds, ",", hz
endfor
`;
}

function praat(name: string, steps: string): Tracker {
  const version = `Praat ${installedVersion('praat', ['--version'], 'praat')}, ${name}`;
  return programTracker(version, (inPath, outPath, { minHz, maxHz }) => {
    const scriptPath = `${inPath}.praat`;
    writeFileSync(scriptPath, praatScript(steps));
    runProgram('praat', ['--no-pref-files', '--run', scriptPath, inPath, outPath, `${minHz}`, `${maxHz}`]);
  });
}

/** Praat's standard values. */
const AUTOCORRELATION = 'To Pitch (ac): 0.01, low, 15, "no", 0.03, 0.45, 0.01, 0.35, 0.14, high';
/** After the filtered autocorrelation of Praat 6.4, for older versions: a Gaussian low-pass, and other thresholds. */
const FILTERED = `Filter (formula): "self * 0.03 ^ ((x / (1.6 * high)) ^ 2)"
To Pitch (ac): 0.01, low, 15, "no", 0.09, 0.5, 0.055, 0.35, 0.14, high`;

export const PEERS: Readonly<Record<string, () => Tracker>> = {
  praat: () => praat('To Pitch (ac)', AUTOCORRELATION),
  'praat-filtered': () => praat('To Pitch (ac) after a low-pass', FILTERED),
};
