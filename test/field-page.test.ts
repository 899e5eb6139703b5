// The fault that users of other players meet most: blocks that a worklet leaves part empty.
import { ENGINES } from '../src/stretch/options.js';
import { assertBelow, assertNear, largestTick, levelSwingDb, peak, SWING_DB, TICK } from '../src/testing/measures.js';
import { assertPitch, span, testInPage, tone } from './browser/page.js';

testInPage('at tempo 1.5 every block of a worklet is full, with each engine', async (page) => {
  for (const engine of ENGINES) {
    const { sound } = await page.evaluate(
      async ([source, engine]) => {
        const { player, render } = await kit.offlinePlayer(source, 1, { engine, tempo: 1.5 });
        player.start(0);
        return render();
      },
      [tone(2, 440), engine],
    );
    const played = span(sound, 0.01);
    assertPitch(played, 440);
    assertNear(peak(played), 0.5, 0.05, `peak with ${engine}`);
    assertBelow(levelSwingDb(played, 128), SWING_DB, `dB between blocks with ${engine}`);
    assertBelow(largestTick(played), TICK, `tick with ${engine}`);
  }
});
