import assert from 'node:assert/strict';
import { test } from 'vitest';
import { speakersOf } from '../formats/channel-mix.js';
import { decodeAudio, encodeAudio } from '../formats/index.js';
import { processFile, readAudio } from '../node/index.js';
import { Resampler } from '../resample/resampler.js';
import { sandbox } from '../testing/cli.js';
import { rms } from '../testing/measures.js';
import { testWithProgram } from '../testing/programs.js';
import { scaled, sine } from '../testing/signals.js';
import { buildWav } from '../testing/wav.js';

const sampleRate = 48_000;
/** Low enough for a subwoofer. The level tells the channels apart: 1 for the first, 2 for the second. */
const unit = scaled(sine({ sampleRate, seconds: 0.25, hz: 80 }), 0.1);
const steps = (mask) => speakersOf(mask).map((_, channel) => scaled(unit, channel + 1));
const levelsOf = ({ channelData }) =>
  channelData.map((samples) => Math.round(rms(samples.subarray(0, unit.length)) / rms(unit)));
const copier = ({ channels }) => new Resampler({ inputSampleRate: sampleRate, outputSampleRate: sampleRate, channels });

function boxWith(channelMask) {
  const box = sandbox({ 'in.wav': buildWav({ sampleRate, channelMask, channelData: steps(channelMask) }) });
  return { ...box, convert: (name) => processFile(box.path('in.wav'), box.path(name), copier) };
}

for (const [layout, mask, name, heldMask, levels, warning] of [
  ['5.1 with side speakers', 0x60f, 'out.opus', 0x3f, [1, 2, 3, 4, 5, 6]],
  ['5.1 with side speakers', 0x60f, 'out.m4a', 0x3f, [1, 2, 3, 4, 5, 6]],
  ['6.1 with back speakers', 0x13f, 'out.ogg', 0x70f, [1, 2, 3, 4, 7, 5, 6]],
  ['2.1', 0xb, 'out.opus', 0x3f, [1, 2, 0, 3, 0, 0], /FL FR LFE, so it has .* with FC BL BR silent/],
  ['4.0', 0x107, 'out.ogg', 0x70f, [1, 2, 3, 0, 4, 0, 0], /with LFE SL SR silent/],
  ['6.1', 0x70f, 'out.m4a', 0x63f, [1, 2, 3, 4, 4, 4, 6, 7], /BC between BL and BR/],
  ['a back pair', 0x30, 'out.opus', 0x33, [0, 0, 1, 2], /with FL FR silent/],
]) {
  testWithProgram('ffmpeg', `${layout} keeps its speakers in ${name}, for glissa and for FFmpeg`, async () => {
    const { path, shell, convert } = boxWith(mask);
    const { warnings } = await convert(name);
    assert.match(warnings.join(), warning ?? /^$/);
    shell(`ffmpeg -v error -i ${name} back.wav`);
    for (const back of [await readAudio(path(name)), await readAudio(path('back.wav'))]) {
      assert.deepEqual([back.channelMask, levelsOf(back)], [heldMask, levels]);
    }
  });
}

test('speakers that no layout holds are refused, and two become stereo with a warning', async () => {
  const { convert, list } = boxWith(0x5003);
  await assert.rejects(convert('out.opus'), /FL FR TFL TFR, and none that holds them all/);
  assert.deepEqual(list(), ['in.wav']);
  assert.match((await boxWith(0xc).convert('out.mp3')).warnings.join(), /FC LFE, so it is stereo/);
});

test.each(['wav', 'aiff', 'flac'])('%s names any speakers', async (format) => {
  for (const channelMask of [0xc, 0xb, 0x5003]) {
    const bytes = await encodeAudio({ sampleRate, channelMask, channelData: steps(channelMask) }, { format });
    assert.equal((await decodeAudio(bytes)).channelMask, channelMask);
  }
});

async function levelsOf21InVorbis() {
  const { path, convert } = boxWith(0xb);
  await convert('out.ogg');
  return levelsOf(await readAudio(path('out.ogg')));
}

testWithProgram('ffmpeg', '2.1 keeps its subwoofer in Vorbis', async () => {
  assert.deepEqual((await levelsOf21InVorbis()).map(Math.sign), [1, 1, 0, 1, 0, 0]);
});

// libvorbis makes the subwoofer of 5.1 up to 2 dB too loud, at any quality.
test.fails('the subwoofer keeps its level in Vorbis', async () => {
  assert.deepEqual(await levelsOf21InVorbis(), [1, 2, 0, 3, 0, 0]);
});
