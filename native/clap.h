// What the parts of the CLAP face share.
#pragma once
#include "shim.h"

#include "clap-abi.h"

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

// The count of parameters, if none has that id.
uint32_t index_of(uint32_t clap_id);
// The main inputs make one port, and the side chains the next.
uint32_t port_of_input(uint32_t channel);
extern const ClapPresetFactory PRESET_FACTORY;
extern const ClapPresetLoad PRESET_LOAD;
void rescan_values(const ClapPlugin *plugin);
const void *get_extension(const ClapPlugin *plugin, const char *id);
