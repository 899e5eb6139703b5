// Makes the sound follow the state. The recording and its corrected twin each have a player, and one of them plays.
import type { AudioClip } from 'glissa';
import { StretchPlayer } from 'glissa/web';
import { patchedOf } from '../actions/mend.js';
import { heardSound, settingsOf } from '../actions/sound.js';
import { activeLoop, complain, durationSeconds, state, update, watch } from '../state.js';
import { connectSpeakers, context, heardTime, speakers, workerUrl, workletUrl } from './context.js';
import { keepClicking, leadIn, retimeLeadIn, startTime } from './metronome.js';
import { PassCounter } from './passes.js';
import { patchPlayer } from './patches.js';
import { forEachPiece } from './pieces.js';

/** A player is closed only after it has faded out. */
const CLOSE_AFTER_MS = 100;
const VOLUME_GLIDE_SECONDS = 0.02;
/** From this near the end, Play starts again. */
const END_SECONDS = 0.05;
/** A seek has reached the audio thread by then. */
const SEEK_SECONDS = 0.03;

/** A file is streamed. */
type Source = AudioClip | Blob;

const passes = new PassCounter();
const volume = new GainNode(context);
/** Undefined while a player is being made. */
const players = new Map<Source, StretchPlayer | undefined>();
let active: StretchPlayer | undefined;
/** The place while there is no player, and from a seek until that is heard. */
let parkedSeconds = 0;
let seekTime = -Infinity;

/** The place in the recording that is heard now, or at a time of the context. */
export function positionSeconds(time?: number): number {
  if (!state.isPlaying) return active?.positionAt() ?? parkedSeconds;
  const isSeeking = time === undefined && heardTime() < seekTime + SEEK_SECONDS;
  return active && !isSeeking ? active.positionAt(heardTime(time)) : parkedSeconds;
}

/** Moves a start that is still being counted in. */
function moveStart(newTime: () => number): void {
  if (!state.isPlaying || startTime() === 0) return;
  active?.stop();
  active?.start(newTime());
}

export function seek(seconds: number): void {
  parkedSeconds = seconds;
  seekTime = context.currentTime;
  passes.restart(seekTime);
  active?.seek(seconds);
  moveStart(() => leadIn(seconds));
}

/** How often the loop has come round since the last call. */
export function takePasses(): number {
  return active && state.isPlaying ? passes.take(active, context.currentTime) : 0;
}

export function togglePlaying(): void {
  if (!state.recording) return;
  void context.resume();
  const { startSeconds = 0, endSeconds = durationSeconds() } = activeLoop() ?? {};
  if (!state.isPlaying && positionSeconds() >= endSeconds - END_SECONDS) seek(startSeconds);
  update({ isPlaying: !state.isPlaying });
}

function fail(error: unknown): void {
  update({ isPlaying: false });
  complain('Cannot play.', isSecureContext ? error : 'Browsers need the page to come over HTTPS or from localhost.');
}

async function newPlayer(source: Source): Promise<StretchPlayer> {
  if (source instanceof Blob) return StretchPlayer.create(context, { source, workletUrl, workerUrl });
  const player = await StretchPlayer.create(context, { channels: source.channelData.length, workletUrl });
  await forEachPiece(source, (piece) => player.append(piece));
  return player;
}

async function addPlayer(source: Source): Promise<void> {
  players.set(source, undefined);
  const player = await newPlayer(source);
  if (!players.has(source)) return player.close();
  player.connect(volume);
  player.addEventListener('error', (event) => fail((event as ErrorEvent).error));
  player.addEventListener('durationchange', applyLoop);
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
  const loop = activeLoop();
  passes.restart(context.currentTime);
  // A streamed file's length may be an estimate at first.
  if (active) active.loop = loop && loop.startSeconds + END_SECONDS < active.durationSeconds ? loop : undefined;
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
  const clips = [state.corrected?.clip, state.recording?.clip ?? state.recording?.file].filter(
    (clip) => clip !== undefined,
  );
  const wanted = players.get(clips[state.isComparing ? clips.length - 1 : 0]);
  for (const [base, player] of players) {
    if (player && player === wanted && !(base instanceof Blob))
      patchPlayer(player, state.isComparing ? { base, patches: [] } : patchedOf(base));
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
  connectSpeakers().catch(fail);
  volume.connect(speakers);
  watch(
    () => [state.isPlaying],
    () => passes.restart(context.currentTime),
  );
  watch(() => [state.recording], unload);
  watch(() => [state.recording, state.corrected, state.mended, state.isComparing], choosePlayer);
  watch(() => [state.sound, state.isComparing], steer);
  watch(() => [activeLoop()], applyLoop);
  watch(
    () => [state.isPlaying],
    () => (state.isPlaying ? active?.start(leadIn(active.positionAt())) : active?.stop()),
  );
  watch(
    () => [heardSound().tempoPercent],
    () => moveStart(retimeLeadIn),
  );
  watch(
    () => [state.hasCountIn],
    () => moveStart(() => leadIn(positionSeconds())),
  );
  keepClicking(() => active, volume);
  watch(
    () => [state.volumePercent],
    () => volume.gain.setTargetAtTime((state.volumePercent / 100) ** 2, context.currentTime, VOLUME_GLIDE_SECONDS),
  );
}
