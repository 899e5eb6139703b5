// A CLAP host that behaves as a DAW does in real time, which glissa's own host does not. It loads the export named by
// its first argument, and carries out the rest as commands. Each result is a line of JSON.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <glob.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "../../shim/abi/clap.h"

enum { FRAMES = 128, SAMPLE_RATE = 48000, MOST_EVENTS = 16, STATE_BYTES = 1 << 20 };

static const ClapEntry *entry;
static const ClapPlugin *plugin;
static union { ClapEvent header; ClapValue value; ClapNote note; ClapMidi midi; } events[MOST_EVENTS];
static ClapNote ends[MOST_EVENTS];
static uint32_t event_count, end_count;
static float input[2][FRAMES], output[2][FRAMES];
static char state[STATE_BYTES];
static size_t state_size, state_at;
static atomic_bool is_racing;
static _Thread_local long allocations;

#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t);
void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
#endif

static const void *no_extension(const ClapHost *host, const char *id) { return NULL; }
static uint32_t count_events(const ClapEventsIn *list) { return event_count; }
static const ClapEvent *get_event(const ClapEventsIn *list, uint32_t index) { return &events[index].header; }

static bool keep_end(const ClapEventsOut *list, const ClapEvent *event) {
  if (event->type == CLAP_NOTE_END && end_count < MOST_EVENTS) ends[end_count++] = *(const ClapNote *)event;
  return true;
}

// Prints the id, channel and key of each note that has ended since the last time.
static void print_ends(void) {
  printf("[");
  for (uint32_t i = 0; i < end_count; i++) {
    printf("%s[%d,%d,%d]", i ? "," : "", ends[i].note_id, ends[i].channel, ends[i].key);
  }
  puts("]");
  end_count = 0;
}

// A few bytes at a time, as a host may.
static int64_t write_state(const ClapStream *stream, void *bytes, uint64_t size) {
  size = size < 50 ? size : 50;
  memcpy(state + state_size, bytes, size);
  return state_size += size, size;
}

static int64_t read_state(const ClapStream *stream, void *bytes, uint64_t size) {
  size = state_at < state_size;
  memcpy(bytes, state + state_at, size);
  return state_at += size, size;
}

static const ClapState *states(void) { return plugin->get_extension(plugin, "clap.state"); }

static bool save(void) {
  state_size = 0;
  return states()->save(plugin, &(ClapStream){NULL, write_state});
}

static bool load(void) {
  state_at = 0;
  return states()->load(plugin, &(ClapStream){NULL, read_state});
}

static ClapParamInfo parameter(uint32_t index) {
  ClapParamInfo info;
  ((const ClapParams *)plugin->get_extension(plugin, "clap.params"))->get_info(plugin, index, &info);
  return info;
}

// The input holds `level`. The outputs start dirty.
static void process(float level) {
  for (int i = 0; i < 2 * FRAMES; i++) input[i % 2][i / 2] = level, output[i % 2][i / 2] = 9;
  ClapBuffer in = {(float *[]){input[0], input[1]}, NULL, 2}, out = {(float *[]){output[0], output[1]}, NULL, 2};
  ClapEventsIn events_in = {NULL, count_events, get_event};
  ClapEventsOut events_out = {NULL, keep_end};
  long before = allocations;
  plugin->process(plugin, &(ClapProcess){-1, FRAMES, NULL, &in, &out, 1, 1, &events_in, &events_out});
  if (allocations != before) abort();
  event_count = 0;
}

// Gives the last of them.
static int list_children(int *count) {
  glob_t found;
  int pid = 0;
  *count = 0;
  glob("/proc/self/task/*/children", 0, NULL, &found);
  for (size_t i = 0; i < found.gl_pathc; i++) {
    FILE *file = fopen(found.gl_pathv[i], "r");
    while (file && fscanf(file, "%d", &pid) == 1) ++*count;
    if (file) fclose(file);
  }
  globfree(&found);
  return pid;
}

static double now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec * 1e-6;
}

// Prints each block's time in ms, below zero if it was silent.
static void pace(int blocks) {
  double start_ms = now_ms();
  for (int block = 0; block < blocks; block++) {
    double wait_ms = start_ms + block * 1e3 * FRAMES / SAMPLE_RATE - now_ms();
    if (wait_ms > 0) usleep(1e3 * wait_ms);
    double before_ms = now_ms();
    process(0.25);
    double taken_ms = now_ms() - before_ms;
    printf("%c%.4f", block ? ',' : '[', output[0][0] == 0 ? -taken_ms : taken_ms);
  }
  puts("]");
}

static void *save_and_load(void *failures) {
  do *(int *)failures += !save() || !load();
  while (is_racing);
  return NULL;
}

// Prints the calls that failed on another thread, and the blocks that were not their own input meanwhile.
static void race(int blocks) {
  int failures = 0, wrong = 0;
  pthread_t thread;
  is_racing = true;
  pthread_create(&thread, NULL, save_and_load, &failures);
  for (int block = 1; block <= blocks; block++) {
    process(block * 1e-5f);
    wrong += output[1][FRAMES - 1] != block * 1e-5f;
  }
  is_racing = false;
  pthread_join(thread, NULL);
  printf("[%d,%d]\n", failures, wrong);
}

static bool load_preset(const ClapPresetReceiver *receiver, const char *name, const char *key) {
  const ClapPresetLoad *presets = plugin->get_extension(plugin, "clap.preset-load/2");
  printf("\"%s\"\n", name);
  return presets->from_location(plugin, CLAP_IN_PLUGIN, NULL, key);
}

static void take_id(const ClapPresetReceiver *receiver, const ClapPluginId *id) {}
static bool take_location(const ClapIndexer *indexer, const ClapLocation *location) { return true; }

// Prints the name of each preset, and loads it.
static void load_presets(void) {
  const ClapPresetFactory *factory = entry->get_factory("clap.preset-discovery-factory/2");
  ClapIndexer indexer = {.declare_location = take_location};
  const ClapProvider *provider = factory->create(factory, &indexer, factory->describe(factory, 0)->id);
  provider->init(provider);
  provider->list(provider, CLAP_IN_PLUGIN, NULL, &(ClapPresetReceiver){NULL, NULL, load_preset, take_id});
  provider->destroy(provider);
}

static void obey(const char *command) {
  int number, frame, count, id, channel;
  char word[8];
  uint8_t data[3];
  double value;
  if (!strcmp(command, "activate")) plugin->activate(plugin, SAMPLE_RATE, 1, FRAMES);
  else if (!strcmp(command, "deactivate")) plugin->deactivate(plugin);
  else if (!strcmp(command, "presets")) load_presets();
  else if (!strcmp(command, "ends")) print_ends();
  else if (!strcmp(command, "reset")) plugin->reset(plugin);
  else if (!strcmp(command, "destroy")) plugin->destroy(plugin);
  else if (!strcmp(command, "crash")) raise(SIGKILL);
  else if (!strcmp(command, "children")) list_children(&count), printf("%d\n", count);
  else if (!strcmp(command, "pid")) printf("%d\n", list_children(&count));
  else if (!strcmp(command, "save")) save() ? printf("%.*s\n", (int)state_size, state) : puts("false");
  else if (sscanf(command, "id %d", &number) == 1) printf("%u\n", parameter(number).id);
  else if (sscanf(command, "pace %d", &number) == 1) pace(number);
  else if (sscanf(command, "race %d", &number) == 1) race(number);
  else if (sscanf(command, "offline %d", &number) == 1) {
    ((const ClapRender *)plugin->get_extension(plugin, "clap.render"))->set(plugin, number);
  } else if (sscanf(command, "signal %d", &number) == 1) {
    int pid = list_children(&count);
    if (count != 1 || kill(pid, number) != 0) abort();
  } else if (!strcmp(command, "outlive")) {
    for (list_children(&count); count > 0; list_children(&count)) usleep(1000);
  } else if (!strncmp(command, "load ", 5)) {
    state_size = strlen(strcpy(state, command + 5));
    puts(load() ? "true" : "false");
  } else if (sscanf(command, "set %d to %lf at %d", &number, &value, &frame) == 3) {
    ClapEvent header = {sizeof(ClapValue), frame, 0, CLAP_PARAM_VALUE};
    events[event_count++].value = (ClapValue){header, parameter(number).id, NULL, -1, -1, -1, -1, value};
  } else if (sscanf(command, "note %d at %d", &number, &frame) == 2) {
    events[event_count++].note = (ClapNote){{sizeof(ClapNote), frame, 0, CLAP_NOTE_ON}, -1, 0, 0, number, 1};
  } else if (sscanf(command, "%7s id %d channel %d key %d at %d", word, &id, &channel, &number, &frame) == 5) {
    uint16_t type = !strcmp(word, "on") ? CLAP_NOTE_ON : !strcmp(word, "off") ? CLAP_NOTE_OFF : CLAP_NOTE_CHOKE;
    events[event_count++].note = (ClapNote){{sizeof(ClapNote), frame, 0, type}, id, 0, channel, number, 1};
  } else if (sscanf(command, "midi %hhu %hhu %hhu", data, data + 1, data + 2) == 3) {
    events[event_count++].midi = (ClapMidi){{sizeof(ClapMidi), 0, 0, CLAP_MIDI}, 0, {data[0], data[1], data[2]}};
  } else if (sscanf(command, "block %lf", &value) == 1) {
    process(value);
    for (int i = 0; i < FRAMES; i++) printf("%c%.9g", i ? ',' : '[', output[0][i]);
    puts("]");
  } else abort();
  fflush(stdout);
}

int main(int count, char **words) {
  static const ClapHost HOST = {CLAP_VERSION, NULL, "test", "", "", "1", no_extension};
  entry = dlsym(dlopen(words[1], RTLD_NOW), "clap_entry");
  if (!entry || !entry->init(words[1])) return 1;
  const ClapFactory *factory = entry->get_factory("clap.plugin-factory");
  plugin = factory->create(factory, &HOST, factory->describe(factory, 0)->id);
  plugin->init(plugin);
  for (int i = 2; i < count; i++) obey(words[i]);
  return 0;
}
