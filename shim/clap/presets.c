// CLAP has no programs. A host lists the presets through a factory of their own, and loads one by its name.
#include "face.h"

static ClapProviderDescriptor descriptor;

static bool init(const ClapProvider *provider) {
  const ClapIndexer *indexer = provider->data;
  return indexer->declare_location(indexer, &(ClapLocation){CLAP_FACTORY_CONTENT, manifest.name, CLAP_IN_PLUGIN, NULL});
}

static void destroy(const ClapProvider *provider) { free((void *)provider); }
static const void *no_extension(const ClapProvider *provider UNUSED, const char *id UNUSED) { return NULL; }

static bool list(const ClapProvider *provider UNUSED, uint32_t kind, const char *path UNUSED,
                 const ClapPresetReceiver *receiver) {
  if (kind != CLAP_IN_PLUGIN) return false;
  for (uint32_t i = 0; i < manifest.preset_count; i++) {
    if (!receiver->begin_preset(receiver, manifest.presets[i].name, manifest.presets[i].name)) break;
    receiver->add_plugin_id(receiver, &(ClapPluginId){"clap", manifest.id});
  }
  return true;
}

static uint32_t count(const ClapPresetFactory *factory UNUSED) { return 1; }

static const ClapProviderDescriptor *describe(const ClapPresetFactory *factory UNUSED, uint32_t index) {
  descriptor = (ClapProviderDescriptor){CLAP_VERSION, manifest.id, manifest.name, manifest.vendor};
  return index == 0 ? &descriptor : NULL;
}

static const ClapProvider *create(const ClapPresetFactory *factory, const ClapIndexer *indexer, const char *id) {
  ClapProvider *provider = strcmp(id, manifest.id) == 0 ? malloc(sizeof *provider) : NULL;
  if (provider) *provider = (ClapProvider){describe(factory, 0), indexer, init, destroy, list, no_extension};
  return provider;
}

// From the end, so that a plugin's own "Default" comes before ours.
static bool load(const ClapPlugin *plugin, uint32_t kind, const char *path UNUSED, const char *key) {
  for (uint32_t i = manifest.preset_count; kind == CLAP_IN_PLUGIN && key && i-- > 0;) {
    if (strcmp(key, manifest.presets[i].name) != 0) continue;
    load_preset(instance_of(plugin), i);
    rescan_values(plugin);
    return true;
  }
  return false;
}

const ClapPresetFactory PRESET_FACTORY = {count, describe, create};
const ClapPresetLoad PRESET_LOAD = {load};
