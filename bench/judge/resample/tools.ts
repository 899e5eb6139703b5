// What can be judged: glissa in this process, a peer that Debian packages, or the user's command.
import { type AudioClip, type ResampleQuality, Resampler, resample } from 'glissa';
import { readAudio, writeAudio } from 'glissa/node';
import { GLISSA } from '../../paths.js';
import { checkTemplate, installedVersion, throughScratchFiles } from '../shared/peers.js';
import { runProgram, runTemplate, versionOf } from '../shared/programs.js';

export interface Converter {
  readonly version: string;
  convert(input: AudioClip, outRate: number): AudioClip | Promise<AudioClip>;
}

export function glissaConverter(quality: ResampleQuality): Converter {
  return { version: `${GLISSA}, ${quality}`, convert: (input, sampleRate) => resample(input, { sampleRate, quality }) };
}

/** A resampler whose rate may change has filters of its own. Here the rate stays at 1. */
export function variableConverter(quality: ResampleQuality): Converter {
  return {
    version: `${GLISSA}, ${quality}, variable`,
    convert({ sampleRate: inputSampleRate, channelData }, outputSampleRate) {
      const resampler = new Resampler({ inputSampleRate, outputSampleRate, channels: 1, quality, variable: true });
      resampler.write(channelData);
      resampler.end();
      const output = [new Float32Array(resampler.availableFrames)];
      resampler.read(output);
      return { sampleRate: outputSampleRate, channelData: output };
    },
  };
}

/** The input is a WAV file of 32-bit floats. */
function programConverter(version: string, run: (inPath: string, outPath: string, outRate: number) => void): Converter {
  return {
    version,
    convert: (input, outRate) =>
      throughScratchFiles('out.wav', readAudio, async (inPath, outPath) => {
        await writeAudio(inPath, input, { bitDepth: 'float' });
        run(inPath, outPath, outRate);
      }),
  };
}

export function commandConverter(template: string): Converter {
  checkTemplate(template, ['{in}', '{out}', '{rate}']);
  return programConverter(template, (inPath, out, rate) => runTemplate(template, { in: inPath, out, rate }));
}

function ffmpeg(name: string, options: string): Converter {
  const version = `${name}, in FFmpeg ${installedVersion('ffmpeg', ['-version'], 'ffmpeg')}`;
  return programConverter(version, (inPath, outPath, outRate) => {
    const filter = `aresample=${outRate}${options}`;
    runProgram('ffmpeg', ['-v', 'error', '-i', inPath, '-af', filter, '-c:a', 'pcm_f32le', outPath]);
  });
}

/** libsoxr's recipes are named precisions. FFmpeg does not tell the library's version, so the system is asked. */
function soxr(recipe: string, precisionBits: number): Converter {
  const version = versionOf('dpkg-query', ['--show', 'libsoxr0']) ?? '(version unknown)';
  return ffmpeg(`libsoxr ${version} ${recipe}`, `:resampler=soxr:precision=${precisionBits}`);
}

function sox(flag: string): Converter {
  return programConverter(`SoX ${installedVersion('sox', ['--version'], 'sox')}, rate ${flag}`, (inPath, out, rate) =>
    runProgram('sox', [inPath, out, 'rate', flag, `${rate}`]),
  );
}

export const PEERS: Readonly<Record<string, () => Converter>> = {
  'soxr-hq': () => soxr('HQ', 20),
  'soxr-vhq': () => soxr('VHQ', 28),
  'sox-h': () => sox('-h'),
  'sox-v': () => sox('-v'),
  swresample: () => ffmpeg('libswresample', ''),
};
