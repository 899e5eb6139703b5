// Makes the sound follow the state. The recording and its corrected twin each have a player, and one of them plays.
import type { AudioClip } from 'glissa';
import { StretchPlayer } from 'glissa/web';
import { patchedOf } from '../actions/mend.js';
import { heardSound, settingsOf } from '../actions/sound.js';
import { activeLoop, complain, state, update, watch } from '../state.js';
import { context, heardTime, workletUrl } from './context.js';
import { keepClicking, leadIn, startTime } from './metronome.js';
import { patchPlayer } from './patches.js';
import { forEachPiece } from './pieces.js';

/** A player is closed only after it has faded out. */
const CLOSE_AFTER_MS = 100;
const VOLUME_GLIDE_SECONDS = 0.02;

const volume = new GainNode(context);
/** Undefined while a player is being made. */
const players = new Map<AudioClip, StretchPlayer | undefined>();
let active: StretchPlayer | undefined;
/** The place while there is no player. */
let parkedSeconds = 0;

/** The place in the recording that is heard now, or at a time of the context. */
export function positionSeconds(time?: number): number {
  return active?.positionAt(state.isPlaying ? heardTime(time) : undefined) ?? parkedSeconds;
}

export function seek(seconds: number): void {
  parkedSeconds = seconds;
  active?.seek(seconds);
}

export function togglePlaying(): void {
  if (!state.recording) return;
  void context.resume();
  update({ isPlaying: !state.isPlaying });
}

function fail(error: unknown): void {
  update({ isPlaying: false });
  complain('Cannot play.', isSecureContext ? error : 'Browsers need the page to come over HTTPS or from localhost.');
}

async function addPlayer(source: AudioClip): Promise<void> {
  players.set(source, undefined);
  const player = await StretchPlayer.create(context, { channels: source.channelData.length, workletUrl });
  await forEachPiece(source, (piece) => player.append(piece));
  if (!players.has(source)) return player.close();
  player.connect(volume);
  player.addEventListener('error', (event) => fail((event as ErrorEvent).error));
  player.onended = () => {
    if (player !== active) return;
    update({ isPlaying: false });
    seek(0);
  };
  players.set(source, player);
  choosePlayer();
}

function steer(): void {
  if (!active) return;
  const { tempo, semitones, ...voicing } = settingsOf(heardSound());
  active.tempo.value = tempo;
  active.semitones.value = semitones;
  active.set(voicing);
}

function applyLoop(): void {
  if (active) active.loop = activeLoop();
}

function handOver(player: StretchPlayer | undefined): void {
  parkedSeconds = active?.positionAt() ?? parkedSeconds;
  active?.stop();
  active = player;
  steer();
  applyLoop();
  if (state.isPlaying) active?.start(startTime(), parkedSeconds);
  else active?.seek(parkedSeconds);
}

function choosePlayer(): void {
  const clips = [state.corrected?.clip, state.recording?.clip].filter((clip) => clip !== undefined);
  const wanted = players.get(clips[state.isComparing ? clips.length - 1 : 0]);
  for (const [base, player] of players) {
    if (player && player === wanted) patchPlayer(player, state.isComparing ? { base, patches: [] } : patchedOf(base));
  }
  // The old one plays on until the new one is ready.
  if (wanted && wanted !== active) handOver(wanted);
  for (const [clip, player] of players) {
    if (clips.includes(clip) || (player && player === active)) continue;
    players.delete(clip);
    setTimeout(() => player?.close(), CLOSE_AFTER_MS);
  }
  for (const clip of clips) if (!players.has(clip)) addPlayer(clip).catch(fail);
}

function unload(): void {
  handOver(undefined);
  parkedSeconds = 0;
}

export function keepPlaying(): void {
  volume.connect(context.destination);
  watch(() => [state.recording], unload);
  watch(() => [state.recording, state.corrected, state.mended, state.isComparing], choosePlayer);
  watch(() => [state.sound, state.isComparing], steer);
  watch(() => [activeLoop()], applyLoop);
  watch(
    () => [state.isPlaying],
    () => (state.isPlaying ? active?.start(leadIn(active.positionAt())) : active?.stop()),
  );
  keepClicking(() => active, volume);
  watch(
    () => [state.volumePercent],
    () => volume.gain.setTargetAtTime((state.volumePercent / 100) ** 2, context.currentTime, VOLUME_GLIDE_SECONDS),
  );
}
