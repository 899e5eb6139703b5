// Reads the manifest that src/node/export/manifest.ts writes: fields of text, each ended by a zero byte.
#include "shim.h"

Manifest manifest;
bool has_manifest;
// By this symbol glissa's own hosts know an export, and can say why a block may have failed.
EXPORTED const char glissa_export[] = EXPORT_FORMAT;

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

static double number(void) { return read_number(text(), NULL); }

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
  parameter->id = number();
  parameter->min = number();
  parameter->max = number();
  parameter->initial = number();
  parameter->step = number();
  parameter->is_logarithmic = number();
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
  if (strcmp(text(), glissa_export) != 0) return false;
  manifest.json_id = text();
  // The system that it is for.
  text();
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
  is_damaged |= manifest.parameter_count > MAX_PARAMETERS;
  for (uint32_t i = 0; i < manifest.parameter_count; i++) read_parameter(&manifest.parameters[i]);
  manifest.presets = list(&manifest.preset_count, sizeof(Preset));
  for (uint32_t i = 0; i < manifest.preset_count; i++) read_preset(&manifest.presets[i]);
  return !is_damaged && cursor == end && is_own_state(manifest.initial_state);
}

static char *path_in(const char *folder, const char *name) {
  Text path = {0};
  append_text(&path, folder), append_text(&path, "/"), append_text(&path, name);
  return path.bytes;
}

static bool read_file(const char *folder) {
  char *path = path_in(folder, MANIFEST_NAME);
  FILE *file = path ? open_to_read(path) : NULL;
  free(path);
  if (!file) return false;
  long size = fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
  rewind(file);
  if (size > 0 && (fields = calloc(size + 1, 1))) end = fields + fread(fields, 1, size, file);
  cursor = fields;
  fclose(file);
  return fields;
}

// The folder's path is the library's, up to the last of `count` such signs, with `ending` after it.
static void open_folder(const char *library, char sign, int count, const char *ending) {
  const char *cut = library + strlen(library);
  while (count > 0 && cut > library) count -= *--cut == sign;
  Text folder = {0};
  append_bytes(&folder, library, cut - library), append_text(&folder, ending);
  if (folder.bytes && read_file(folder.bytes)) {
    manifest.script = path_in(folder.bytes, SCRIPT_NAME);
    manifest.own_node = path_in(folder.bytes, NODE_NAME);
    has_manifest = manifest.script && manifest.own_node && read_fields();
  }
  free(folder.bytes);
}

// At once, since the path that the library was opened by may be relative.
__attribute__((constructor)) static void open_manifest(void) {
  char *library = library_path();
  if (library) open_folder(library, '.', 1, FOLDER_ENDING);
  if (library && !fields) open_folder(library, '/', 2, "/" BUNDLE_FOLDER);
  free(library);
}

bool is_instrument(void) { return manifest.input_count == 0 && manifest.output_count > 0 && manifest.takes_midi; }

uint32_t count_inputs(bool is_side_chain) {
  uint32_t count = 0;
  for (uint32_t i = 0; i < manifest.input_count; i++) count += manifest.inputs[i].is_side_chain == is_side_chain;
  return count;
}

uint32_t port_of_input(uint32_t channel) { return manifest.inputs[channel].is_side_chain && count_inputs(false) > 0; }
