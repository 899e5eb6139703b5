// The VST3 entry, and its factory of one class.
#include "face.h"

// The first with context requirements.
#define SDK_VERSION "VST 3.7.0"
#define WIDE(high, low) ((unsigned __int128)(high) << 64 | (low))
#define FNV_START WIDE(0x6c62272e07bb0142, 0x62b821756295c58d)
#define FNV_PRIME WIDE(0x0000000001000000, 0x000000000000013b)
#define COUNT(array) (sizeof(array) / sizeof *(array))

// FNV-1a of the plugin's id, in 128 bits. DAWs store it, so it must never change.
static void write_class_id(uint8_t *to) {
  unsigned __int128 hash = FNV_START;
  for (const char *at = manifest.id; *at; at++) hash = (hash ^ (uint8_t)*at) * FNV_PRIME;
  write_id(to, (const uint32_t[]){hash >> 96, hash >> 64, hash >> 32, hash});
}

static int32_t query_factory(void *factory, const uint8_t *id, void **object) {
  static const uint32_t IDS[][4] = {VST3_UNKNOWN_ID, VST3_FACTORY_ID, VST3_FACTORY_2_ID, VST3_FACTORY_3_ID};
  if (!object) return BAD_ARGUMENT;
  *object = NULL;
  for (size_t i = 0; i < COUNT(IDS); i++) {
    if (is_id(id, IDS[i])) *object = factory;
  }
  return *object ? VST3_OK : NO_INTERFACE;
}

// The factory lasts as long as the library.
static uint32_t keep_factory(void *factory UNUSED) { return 1; }
static int32_t count_classes(void *factory UNUSED) { return 1; }
static int32_t set_host(void *factory UNUSED, void *host UNUSED) { return VST3_OK; }

static int32_t describe_factory(void *factory UNUSED, Vst3FactoryInfo *info) {
  if (!info) return BAD_ARGUMENT;
  *info = (Vst3FactoryInfo){.flags = VST3_IS_UNICODE};
  copy_text(info->vendor, sizeof info->vendor, manifest.vendor);
  return VST3_OK;
}

static int32_t describe_class(void *factory UNUSED, int32_t index, Vst3ClassInfo *info) {
  if (index != 0 || !info) return BAD_ARGUMENT;
  *info = (Vst3ClassInfo){.cardinality = VST3_MANY_INSTANCES, .category = VST3_PLUGIN_CATEGORY};
  write_class_id(info->id);
  copy_text(info->name, sizeof info->name, manifest.name);
  return VST3_OK;
}

static const char *subcategories(void) {
  return is_instrument() ? "Instrument" : manifest.output_count == 0 && manifest.input_count > 0 ? "Fx|Analyzer" : "Fx";
}

static int32_t describe_class_2(void *factory, int32_t index, Vst3ClassInfo2 *info) {
  if (index != 0 || !info) return BAD_ARGUMENT;
  *info = (Vst3ClassInfo2){.sdk_version = SDK_VERSION};
  copy_text(info->subcategories, sizeof info->subcategories, subcategories());
  copy_text(info->vendor, sizeof info->vendor, manifest.vendor);
  copy_text(info->version, sizeof info->version, manifest.version);
  return describe_class(factory, index, &info->basic);
}

static int32_t describe_class_3(void *factory UNUSED, int32_t index, Vst3ClassInfo3 *info) {
  if (index != 0 || !info) return BAD_ARGUMENT;
  *info = (Vst3ClassInfo3){.cardinality = VST3_MANY_INSTANCES, .category = VST3_PLUGIN_CATEGORY};
  write_class_id(info->id);
  copy_text(info->subcategories, sizeof info->subcategories, subcategories());
  to_utf16(info->name, COUNT(info->name), manifest.name);
  to_utf16(info->vendor, COUNT(info->vendor), manifest.vendor);
  to_utf16(info->version, COUNT(info->version), manifest.version);
  to_utf16(info->sdk_version, COUNT(info->sdk_version), SDK_VERSION);
  return VST3_OK;
}

static int32_t create(void *factory UNUSED, const uint8_t *class_id, const uint8_t *id, void **object) {
  uint8_t own_id[ID_BYTES];
  if (!class_id || !object) return BAD_ARGUMENT;
  *object = NULL;
  write_class_id(own_id);
  if (memcmp(class_id, own_id, ID_BYTES) != 0) return NO_INTERFACE;
  Vst3 *self = create_object();
  if (!self) return VST3_FALSE;
  int32_t result = query(self->facets, id, object);
  release(self->facets);
  return result;
}

EXPORTED void *GetPluginFactory(void) {
  static const Vst3Factory FACTORY = {
      {query_factory, keep_factory, keep_factory},
      describe_factory, count_classes, describe_class, create, describe_class_2, describe_class_3, set_host,
  };
  static const Vst3Factory *factory = &FACTORY;
  return has_manifest ? &factory : NULL;
}

// A host on Linux calls the first two, and one on Windows the others.
EXPORTED bool ModuleEntry(void *library UNUSED) { return has_manifest; }
EXPORTED bool ModuleExit(void) { return true; }
EXPORTED bool InitDll(void) { return has_manifest; }
EXPORTED bool ExitDll(void) { return true; }
