// What a user waits for: a whole song from file to file, by the clock, against FFmpeg's `atempo`.
import { join } from 'node:path';
import { looped, write16BitWav } from '../audio.js';
import type { Group } from '../group.js';
import { fromRoot, GLISSA } from '../paths.js';
import { byTheClock, canTimeCommands, commandRival, execute, executeOrThrow } from '../rivals.js';

const SECONDS = 240;
const TEMPO = '0.8';
/** FFmpeg is given the bitrates and the depth that glissa takes by default. */
const OUTPUTS = { mp3: '-b:a 192k', opus: '-b:a 128k', flac: '-sample_fmt s16' };

export const song: Group = {
  name: 'song',
  title: `a ${SECONDS / 60}-minute MP3 at tempo ${TEMPO}, as whole commands, by the clock`,
  rounds: 5,
  async rows(music, folder) {
    const version = /version (\d[\d.]*)/.exec(execute('ffmpeg', ['-version']).stdout ?? '')?.[1];
    if (!canTimeCommands() || !version) {
      console.log('  This group is skipped: it needs GNU time and FFmpeg (the packages time and ffmpeg)');
      return [];
    }
    const [wav, input] = ['input.wav', 'input.mp3'].map((name) => join(folder, name));
    await write16BitWav(wav, looped(music, SECONDS));
    executeOrThrow('ffmpeg', ['-i', wav, ...OUTPUTS.mp3.split(' '), input]);
    return Object.entries(OUTPUTS).map(([format, flags]) => {
      const [ours, theirs] = ['ours', 'theirs'].map((name) => join(folder, `${name}.${format}`));
      const stretch = [process.execPath, fromRoot('dist/cli.cjs'), 'stretch', input, ours, '--tempo', TEMPO];
      const atempo = ['ffmpeg', '-y', '-i', input, '-af', `atempo=${TEMPO}`, ...flags.split(' '), theirs];
      return {
        title: `to ${format}`,
        inputSeconds: SECONDS,
        ours: byTheClock(commandRival(GLISSA, stretch)),
        peers: [byTheClock(commandRival(`FFmpeg ${version}`, atempo))],
      };
    });
  },
};
