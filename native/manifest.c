// Reads the manifest that src/node/export/manifest.ts writes: fields of text, each ended by a zero byte.
#include "shim.h"

#include <dlfcn.h>

// A later export knows the library by this text.
#define FORMAT "glissa-export-1"

Manifest manifest;
bool has_manifest;

static char *fields, *cursor, *end;
static bool is_damaged;

static const char *text(void) {
  if (cursor >= end) {
    is_damaged = true;
    return "";
  }
  const char *field = cursor;
  cursor += strlen(field) + 1;
  return field;
}

static double number(void) { return strtod_l(text(), NULL, manifest.locale); }

// Reads a count, and makes room for that many. Each takes a byte at least, which bounds a damaged count.
static void *list(uint32_t *count, size_t item_bytes) {
  double stated = number();
  void *items = stated >= 0 && stated <= end - cursor ? calloc((size_t)stated + 1, item_bytes) : NULL;
  *count = items ? stated : 0;
  is_damaged |= !items;
  return items;
}

static Channel *read_channels(uint32_t *count) {
  Channel *channels = list(count, sizeof *channels);
  is_damaged |= *count > MAX_CHANNELS;
  for (uint32_t i = 0; i < *count; i++) {
    channels[i].name = text();
    channels[i].is_side_chain = number();
  }
  return channels;
}

static void read_parameter(Parameter *parameter) {
  parameter->json_id = text();
  parameter->name = text();
  parameter->unit = text();
  parameter->clap_id = number();
  parameter->min = number();
  parameter->max = number();
  parameter->initial = number();
  parameter->step = number();
  parameter->choices = list(&parameter->choice_count, sizeof *parameter->choices);
  for (uint32_t i = 0; i < parameter->choice_count; i++) parameter->choices[i] = text();
}

static void read_preset(Preset *preset) {
  uint32_t count;
  preset->name = text();
  preset->values = list(&count, sizeof *preset->values);
  is_damaged |= count != manifest.parameter_count;
  for (uint32_t i = 0; i < count; i++) preset->values[i] = number();
}

static bool read_fields(void) {
  if (strcmp(text(), FORMAT) != 0) return false;
  manifest.json_id = text();
  manifest.node = text();
  manifest.fingerprint = text();
  manifest.id = text();
  manifest.name = text();
  manifest.vendor = text();
  manifest.version = text();
  manifest.initial_state = text();
  manifest.unique_id = number();
  manifest.takes_midi = number();
  manifest.sends_midi = number();
  manifest.has_own_text = number();
  manifest.latency_frames = number();
  manifest.tail_frames = number();
  manifest.inputs = read_channels(&manifest.input_count);
  manifest.outputs = read_channels(&manifest.output_count);
  manifest.parameters = list(&manifest.parameter_count, sizeof(Parameter));
  for (uint32_t i = 0; i < manifest.parameter_count; i++) read_parameter(&manifest.parameters[i]);
  manifest.presets = list(&manifest.preset_count, sizeof(Preset));
  for (uint32_t i = 0; i < manifest.preset_count; i++) read_preset(&manifest.presets[i]);
  return !is_damaged && cursor == end && is_own_state(manifest.initial_state);
}

// NAME.clap and NAME.so keep their files in NAME.glissa, beside the library itself and not beside a link to it.
static char *own_file(const char *name) {
  Dl_info info;
  char *library = dladdr(&manifest, &info) ? realpath(info.dli_fname, NULL) : NULL;
  char *dot = library ? strrchr(library, '.') : NULL, *path = NULL;
  if (dot && asprintf(&path, "%.*s.glissa/%s", (int)(dot - library), library, name) < 0) path = NULL;
  free(library);
  return path;
}

static bool read_file(void) {
  char *path = own_file("manifest");
  FILE *file = path ? fopen(path, "rbe") : NULL;
  free(path);
  if (!file) return false;
  long size = fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
  rewind(file);
  if (size > 0 && (fields = calloc(size + 1, 1))) end = fields + fread(fields, 1, size, file);
  cursor = fields;
  fclose(file);
  return fields;
}

// At once, since the path that the library was opened by may be relative.
__attribute__((constructor)) static void open_manifest(void) {
  manifest.locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  manifest.script = own_file("run.mjs");
  has_manifest = manifest.locale && manifest.script && read_file() && read_fields();
}

double allowed_value(uint32_t index, double value) {
  const Parameter *parameter = &manifest.parameters[index];
  double step = parameter->step;
  if (step > 0) value = parameter->min + step * floor((value - parameter->min) / step + 0.5);
  return fmin(parameter->max, fmax(parameter->min, value));
}

bool is_instrument(void) { return manifest.input_count == 0 && manifest.output_count > 0 && manifest.takes_midi; }
