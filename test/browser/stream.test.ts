// A player on a file: how it follows the playhead, and what it does when the server or the file fails it.
import { expect } from 'vitest';
import { encodeAudio } from '../../src/formats/index.js';
import { serve } from '../../src/testing/opened.js';
import { testInChromium } from './page.js';
import { encoded, failureOf, testWithFiles } from './stream-kit.js';

const RAMP_RATE = 8000;
const RAMP_SECONDS = 1000;

/** Each sample says where it stands: a thousandth for each second. */
function rampWav(seconds = RAMP_SECONDS, sign = 1): Promise<Uint8Array> {
  const ramp = Float32Array.from({ length: seconds * RAMP_RATE }, (_, frame) => (sign * frame) / RAMP_RATE / 1000);
  return encodeAudio({ sampleRate: RAMP_RATE, channelData: [ramp] }, { format: 'wav', bitDepth: 'float' });
}

/** In the page: makes the global `live`, a player in real time that is about to start. */
async function openLive({ source, options = {} }) {
  const context = new AudioContext({ sampleRate: 8000 });
  const player = await glissa.StretchPlayer.create(context, { source, ...options });
  const events = [];
  for (const type of ['waiting', 'playing', 'ended', 'durationchange', 'error'])
    player.addEventListener(type, ({ error }) => events.push(error ? `${error.code}: ${error.message}` : type));
  const sound = await kit.record(player);
  const waitFor = async (isSo) => {
    while (!isSo()) await kit.sleep(5);
  };
  /** Once the playhead has moved on from `seconds`: how far the ramp's sound is from it. */
  async function errorPast(seconds) {
    await waitFor(() => Math.abs(player.positionAt() - seconds) > 0.5);
    const frame = Math.round((context.currentTime - 0.02) * 8000);
    return Math.abs(1000 * (await sound())[frame] - player.positionAt(frame / 8000));
  }
  globalThis.live = { context, player, events, sound, waitFor, errorPast };
}

testWithFiles('after any seek, in either direction, the sound is where the playhead is', async (page) => {
  const server = await serve(await rampWav());
  await page.evaluate(openLive, { source: server.url });
  const errors = await page.evaluate(async () => {
    const { player, errorPast } = live;
    player.start();
    const errors = [];
    for (const [seconds, rate] of [
      [700, 1],
      [100, -1],
      [990, 3],
      [500, -3],
    ]) {
      player.rate.value = rate;
      player.seek(seconds);
      errors.push(await errorPast(seconds));
    }
    return errors;
  });
  for (const error of errors) expect(error).toBeLessThan(0.01);
  expect(server.sentBytes).toBeLessThan(server.file.length / 2);
});

testWithFiles('what was played, the loop’s start and a planned seek are there without a wait', async (page) => {
  const server = await serve(await rampWav());
  await page.evaluate(openLive, { source: server.url });
  const events = await page.evaluate(async () => {
    const { context, player, events, waitFor } = live;
    player.rate.value = 8;
    player.start(0, 300);
    await waitFor(() => player.positionAt() > 318);
    player.rate.value = 1;
    events.length = 0;
    player.seek(player.positionAt() - 15);
    player.loop = { startSeconds: 100, endSeconds: 601 };
    player.seek(600, context.currentTime + 3);
    await waitFor(() => player.positionAt() < 200 && player.positionAt() > 100.2);
    return events;
  });
  expect(events).toEqual([]);
});

testWithFiles('create fetches only the start, and does not wait for what the player holds ahead', async (page) => {
  const server = await serve(await rampWav());
  const fiveSeconds = 5 * 4 * RAMP_RATE;
  server.intercept = ({ headers }) => Number(/\d+/.exec(headers.range)) > 3 * fiveSeconds;
  await page.evaluate(openLive, { source: server.url });
  expect(await page.evaluate(() => live.player.start() ?? live.errorPast(0))).toBeLessThan(0.01);
});

testWithFiles(
  'a seek past the estimated end of an MP3 plays what is there, and past the true end it ends',
  async (page) => {
    const part = (kbps, seconds) => encoded('a.mp3', `-b:a ${kbps}k -write_xing 0 -id3v2_version 0`, seconds, 16_000);
    // Too few bytes lie in the first 12 s for the estimate to see them.
    const server = await serve(Buffer.concat([...Array(3).fill(part(8, 4)), ...Array(10).fill(part(160, 4))]));
    await page.evaluate(openLive, { source: server.url });
    const result = await page.evaluate(async () => {
      const { player, events, waitFor } = live;
      const estimate = player.durationSeconds;
      player.start();
      for (const seconds of [0, 10, 20, 30, 50]) {
        player.seek(seconds);
        await waitFor(() => player.positionAt() > seconds + 0.2 || events.includes('ended'));
      }
      const played = player.positionAt();
      player.seek(500);
      await waitFor(() => events.includes('ended'));
      return { estimate, played, last: player.positionAt() };
    });
    expect(result.estimate).toBeLessThan(45);
    expect(result.played).toBeCloseTo(50.5, 0);
    expect(result.last).toBeGreaterThan(52);
    expect(result.last).toBeLessThan(54);
  },
);

testWithFiles('stems may be files and buffers, and offline they play backwards without a wait', async (page) => {
  const [{ url }, blobBytes] = [await serve(await rampWav()), await rampWav(950, -1)];
  const other = await serve(blobBytes);
  const samples = await page.evaluate(
    async ([url, otherUrl]) => {
      const context = new OfflineAudioContext(3, 8000 * 20, 8000);
      const file = new File([await (await fetch(otherUrl)).blob()], 'a.wav');
      const clip = { sampleRate: 8000, channelData: [new Float32Array(8000 * 900).fill(0.25)] };
      const player = await glissa.StretchPlayer.create(context, { sources: [url, clip, file], rate: -5 });
      const merger = new ChannelMergerNode(context, { numberOfInputs: 3 });
      for (const output of [0, 1, 2]) player.connect(merger, output, output);
      merger.connect(context.destination);
      player.start(0, 900);
      const rendered = await context.startRendering();
      return [0, 1, 2].map((channel) => rendered.getChannelData(channel)[8000 * 19]);
    },
    [url, other.url],
  );
  expect(samples).toEqual([0.805, 0.25, -0.805].map((sample) => expect.closeTo(sample, 4)));
});

for (const [fault, intercept] of [
  ['drops', (request) => request.socket.destroy()],
  ['hangs', () => true],
  ['answers 503', (_, response) => response.writeHead(503).end()],
]) {
  testWithFiles(`while the server ${fault} it waits, and then goes on by itself`, async (page) => {
    const server = await serve(await rampWav());
    await page.evaluate(openLive, { source: server.url });
    let faults = 0;
    server.intercept = (request, response) => ++faults && intercept(request, response);
    await page.evaluate(() => {
      live.player.start(0, 800);
      return live.waitFor(() => live.events.includes('waiting'));
    });
    await expect.poll(() => faults, { timeout: 60_000 }).toBeGreaterThan(0);
    expect(await page.evaluate(() => live.player.positionAt())).toBe(800);
    server.intercept = undefined;
    expect(await page.evaluate(() => live.errorPast(800))).toBeLessThan(0.01);
    expect(await page.evaluate(() => live.events)).toEqual(['waiting', 'playing']);
  });
}

testWithFiles('a file that goes missing gives an error, and a later seek tries again', async (page) => {
  const server = await serve(await rampWav());
  await page.evaluate(openLive, { source: server.url });
  server.intercept = (_, response) => response.writeHead(404).end();
  await page.evaluate(() => {
    live.player.start(0, 800);
    return live.waitFor(() => live.events.some((event) => /IO: Cannot fetch .*404/.test(event)));
  });
  server.intercept = undefined;
  expect(await page.evaluate(() => live.player.seek(800) ?? live.errorPast(800))).toBeLessThan(0.01);
});

for (const [name, flags, statesLength] of [
  ['a.mp3', '-write_xing 0 -compression_level 9', false],
  ['a.m4a', '-aac_coder fast -movflags faststart', true],
]) {
  testWithFiles(
    `without ranges ${name} plays before it has all come, and survives a dropped download`,
    async (page) => {
      const server = await serve(encoded(name, flags, 120, 8000), { hasRanges: false });
      let first;
      server.intercept = (_, response) => {
        first = response.writeHead(200, { 'Content-Length': server.file.length });
        first.write(server.file.subarray(0, server.file.length / 2));
        return true;
      };
      await page.evaluate(openLive, { source: server.url });
      expect(await page.evaluate(() => live.player.durationSeconds)).toBe(statesLength ? 120 : Infinity);
      await page.evaluate(async () => {
        live.player.start();
        await live.waitFor(() => live.player.positionAt() > 0.5);
        live.player.seek(118.5);
        await live.waitFor(() => live.events.includes('waiting'));
      });
      server.intercept = undefined;
      first.destroy();
      await page.evaluate(() => live.waitFor(() => live.events.includes('ended')));
      expect(await page.evaluate(() => live.player.durationSeconds)).toBeCloseTo(120, 0);
      expect(await page.evaluate(() => live.events.filter((event) => event.includes(':')))).toEqual([]);
    },
  );
}

/** Opens `live` on an MP3 of 120 s and of unknown length, of which half has come. The result sends the rest. */
async function openHalfDownloaded(page, options) {
  const server = await serve(encoded('a.mp3', '-write_xing 0 -compression_level 9', 120, 8000));
  const half = server.file.length >> 1;
  let first;
  server.intercept = (_, response) => {
    first = response;
    response.write(server.file.subarray(0, half));
    return true;
  };
  await page.evaluate(openLive, { source: server.url, options });
  return () => first.end(server.file.subarray(half));
}

/** In the page: the peak of what sounds just after the playhead has come between two places. */
async function peakOnceBetween([from, to]) {
  const { context, player, sound, waitFor } = live;
  const lastTime = context.currentTime + 30;
  const isThere = () => player.positionAt() > from && player.positionAt() < to;
  await waitFor(() => isThere() || context.currentTime > lastTime);
  if (!isThere()) return 0;
  const frame = Math.round(context.currentTime * 8000);
  await kit.until(context, context.currentTime + 0.2);
  return Math.max(...(await sound()).subarray(frame, frame + 800));
}

testWithFiles('a file of unknown length plays backwards while it downloads', async (page) => {
  await openHalfDownloaded(page, { rate: -1 });
  await page.evaluate(() => live.player.start(0, 20));
  expect(await page.evaluate(peakOnceBetween, [10, 19.5])).toBeGreaterThan(0.1);
});

testWithFiles('a start backwards waits for a download’s end, and plays from there', async (page) => {
  const sendRest = await openHalfDownloaded(page, { rate: -1 });
  await page.evaluate(() => live.player.start() ?? kit.until(live.context, live.context.currentTime + 0.3));
  sendRest();
  expect(await page.evaluate(peakOnceBetween, [110, 119.5])).toBeGreaterThan(0.1);
  expect(await page.evaluate(() => live.events)).toEqual(['waiting', 'durationchange', 'playing']);
});

testWithFiles('a loop is cut to the length that a file turns out to have', async (page) => {
  const sendRest = await openHalfDownloaded(page, { loop: { startSeconds: 10, endSeconds: 1000 } });
  await page.evaluate(() => live.player.start(0, 119.5));
  sendRest();
  expect(await page.evaluate(peakOnceBetween, [10.2, 20])).toBeGreaterThan(0.1);
});

testWithFiles('create names what keeps a file from playing', async (page) => {
  const server = await serve(new TextEncoder().encode('<!doctype html><title>Sign in</title>'));
  expect(await failureOf(page, server.url)).toMatch(/BAD_FILE: This is not audio.*<!doctype/);
  server.file = new Uint8Array(0);
  expect(await failureOf(page, server.url)).toMatch(/BAD_FILE: It is empty/);
  server.file = encoded('a.m4a', '-c:a alac', 1);
  expect(await failureOf(page, server.url)).toMatch(/UNSUPPORTED: The player cannot play ALAC in MP4/);
  expect(await failureOf(page, 'missing.mp3')).toMatch(/IO: Cannot fetch http.*\/missing.mp3: the server answered 404/);
  expect(await failureOf(page, '')).toMatch(/BAD_OPTION: source must be an http/);
});

// Firefox reports the refusal as an error of the page.
testInChromium('create names an origin that the server refuses', async (page) => {
  const server = await serve(await rampWav(1));
  server.intercept = (_, response) => void response.removeHeader('Access-Control-Allow-Origin');
  expect(await failureOf(page, server.url)).toMatch(/IO: .*does not allow this origin by CORS/);
});

for (const [name, flags] of [
  ['a.mp3', '-b:a 64k'],
  ['a.flac', ''],
  ['a.opus', '-compression_level 0'],
  ['a.m4a', '-aac_coder fast'],
]) {
  testWithFiles(`damage in ${name} is named in an error, and what follows it plays in its place`, async (page) => {
    const file = encoded(name, flags, 20);
    const render = async (bytes) =>
      page.evaluate(
        async (source) => {
          const { sound, events } = await kit.renderSource({ source, seconds: 20 });
          return { late: sound.slice(18 * 48_000, 18.1 * 48_000), events };
        },
        (await serve(bytes)).url,
      );
    const sound = await render(file);
    const damaged = await render(new Uint8Array(file).fill(0x55, file.length >> 1, (file.length >> 1) + 3000));
    expect(damaged.events).toContainEqual(expect.stringMatching(/BAD_FILE: .*damaged/));
    expect(damaged.late.every((sample, at) => Math.abs(sample - sound.late[at]) < 0.1)).toBe(true);
  });
}
