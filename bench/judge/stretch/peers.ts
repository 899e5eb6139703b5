// Other stretchers, from Debian and npm. Debian's run with their defaults, apart from the flags named here.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { NPM_PEERS } from '../../peers/index.js';
import { nameAndVersion, type Peer } from '../../peers/peer.js';
import { installedVersion } from '../shared/peers.js';
import { runProgram } from '../shared/programs.js';
import { RATE } from './audio.js';
import { type Tool, throughFiles } from './tools.js';

/**
 * Praat's overlap-add moves the pitch and leaves the formants. To move both, the sound is made longer by the ratio
 * and then played that much faster.
 */
const PRAAT_SCRIPT = `form Job
  sentence Input
  sentence Output
  real Tempo
  real Ratio
  integer Keep
endform
Read from file: input$
rate = Get sampling frequency
seconds = Get total duration
manipulation = To Manipulation: 0.01, 60, 700
lengthening = ratio / tempo
if keep
  lengthening = 1 / tempo
  pitch = Extract pitch tier
  Multiply frequencies: 0, seconds, ratio
  plusObject: manipulation
  Replace pitch tier
endif
Create DurationTier: "duration", 0, seconds
Add point: 0, lengthening
plusObject: manipulation
Replace duration tier
selectObject: manipulation
Get resynthesis (overlap-add)
if ratio <> 1 and not keep
  Override sampling frequency: rate * ratio
  Resample: rate, 50
endif
Save as 32-bit WAV file: output$
`;

function rubberBand(...flags: string[]): Omit<Tool, 'name'> {
  const changer = (...more: string[]): Tool['change'] =>
    throughFiles(({ inPath, outPath, tempo, semitones }) =>
      runProgram('rubberband', [
        '-q',
        ...flags,
        ...more,
        '--tempo',
        `${tempo}`,
        '--pitch',
        `${semitones}`,
        inPath,
        outPath,
      ]),
    );
  return {
    version: `Rubber Band ${installedVersion('rubberband', ['--version'], 'rubberband-cli')} ${flags.join(' ')}`,
    change: changer(),
    changeKeepingFormants: changer('-F'),
  };
}

function soundStretch(...flags: string[]): Omit<Tool, 'name'> {
  return {
    version: ['SoundStretch', installedVersion('soundstretch', [], 'soundstretch'), ...flags].join(' '),
    // It misreads float samples, and takes the tempo as a change in percent.
    change: throughFiles(
      ({ inPath, outPath, tempo, semitones }) =>
        runProgram('soundstretch', [inPath, outPath, `-tempo=${100 * (tempo - 1)}`, `-pitch=${semitones}`, ...flags]),
      24,
    ),
  };
}

function praat(): Omit<Tool, 'name'> {
  const changer = (keep: 0 | 1): Tool['change'] =>
    throughFiles(({ folder, inPath, outPath, tempo, ratio }) => {
      const scriptPath = join(folder, 'job.praat');
      writeFileSync(scriptPath, PRAAT_SCRIPT);
      runProgram('praat', ['--run', scriptPath, inPath, outPath, `${tempo}`, `${ratio}`, `${keep}`]);
    });
  return {
    version: `Praat ${installedVersion('praat', ['--version'], 'praat')}, overlap-add, pitch 60 to 700 Hz`,
    change: changer(0),
    changeKeepingFormants: changer(1),
    // It is made for one voice, in mono.
    suites: ['glides', 'vowels', 'formants', 'noise', 'speech'],
  };
}

function fromNpm(peer: Peer): Omit<Tool, 'name'> {
  const changer =
    (preserveFormants: boolean): Tool['change'] =>
    async (input, { tempo, semitones }) => {
      const stretchClip = await peer.load({ sampleRate: RATE, channels: input.length });
      return stretchClip(input, { tempo, semitones, preserveFormants });
    };
  return {
    version: `${nameAndVersion(peer)}, ${peer.settings}`,
    change: changer(false),
    changeKeepingFormants: peer.canPreserveFormants ? changer(true) : undefined,
  };
}

export const PEERS: Readonly<Record<string, () => Omit<Tool, 'name'>>> = {
  'rubberband-r3': () => rubberBand('-3'),
  'rubberband-r3-centre': () => rubberBand('-3', '--centre-focus'),
  'rubberband-r2': () => rubberBand('-2'),
  soundstretch: () => soundStretch(),
  'soundstretch-speech': () => soundStretch('-speech'),
  praat,
  ...Object.fromEntries(NPM_PEERS.map((peer) => [peer.name, () => fromNpm(peer)])),
};
