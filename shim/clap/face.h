// What the parts of the CLAP face share.
#pragma once
#include "core/shim.h"

#include "abi/clap.h"

typedef struct {
  ClapPlugin plugin;
  const ClapHost *host;
  const ClapHostParams *host_params;
  const ClapHostNotice *host_latency, *host_tail;
  Instance *instance;
  // The audio thread's own. A host may keep the address of a system-exclusive message until the block ends.
  const ClapEventsOut *events_out;
  uint8_t sysex[EVENT_BYTES];
  size_t sysex_bytes;
} Clap;

static inline Clap *clap_of(const ClapPlugin *plugin) { return plugin->data; }
static inline Instance *instance_of(const ClapPlugin *plugin) { return clap_of(plugin)->instance; }

extern const ClapPresetFactory PRESET_FACTORY;
extern const ClapPresetLoad PRESET_LOAD;
void rescan_values(const ClapPlugin *plugin);
const void *get_extension(const ClapPlugin *plugin, const char *id);
