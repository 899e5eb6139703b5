// One object is the component, the processor and the controller. All its interfaces share a count of references.
#include "face.h"

static const struct {
  uint32_t id[4];
  int facet;
} INTERFACES[] = {
    {VST3_UNKNOWN_ID, AS_COMPONENT},     {VST3_BASE_ID, AS_COMPONENT},
    {VST3_COMPONENT_ID, AS_COMPONENT},   {VST3_PROCESSOR_ID, AS_PROCESSOR},
    {VST3_CONTROLLER_ID, AS_CONTROLLER}, {VST3_CONTEXT_NEEDS_ID, AS_CONTEXT_NEEDS},
    {VST3_UNITS_ID, AS_UNITS},           {VST3_MIDI_MAPPING_ID, AS_MIDI_MAPPING},
};

Vst3 *create_object(void) {
  Vst3 *self = calloc(1, sizeof *self);
  if (!self || !(self->instance = instance_create())) {
    free(self);
    return NULL;
  }
  const void *tables[FACETS] = {
      &COMPONENT, &PROCESSOR, &CONTROLLER, &CONTEXT_NEEDS, &UNITS, manifest.takes_midi ? &MIDI_MAPPING : NULL,
  };
  for (int i = 0; i < FACETS; i++) self->facets[i] = (Facet){tables[i], self};
  for (int i = 0; i < MIDI_CONTROLS; i++) self->control_shares[i] = NAN;
  forget_shown(self);
  self->references = 1;
  self->told_latency_frames = manifest.latency_frames;
  // Until the host says otherwise.
  self->setup = (Vst3Setup){.max_frames = 1024, .sample_rate = 44100};
  return self;
}

int32_t query(void *facet, const uint8_t *id, void **object) {
  if (!object) return BAD_ARGUMENT;
  *object = NULL;
  for (size_t i = 0; i < sizeof INTERFACES / sizeof *INTERFACES; i++) {
    Facet *found = &owner_of(facet)->facets[INTERFACES[i].facet];
    if (!found->table || !is_id(id, INTERFACES[i].id)) continue;
    retain(*object = found);
    return VST3_OK;
  }
  return NO_INTERFACE;
}

uint32_t retain(void *facet) { return ++owner_of(facet)->references; }

// A host that has not called `terminate` may have freed its handler, so that is left alone.
uint32_t release(void *facet) {
  Vst3 *self = owner_of(facet);
  uint32_t left = --self->references;
  if (left > 0) return left;
  instance_destroy(self->instance);
  free(self);
  return 0;
}

int32_t initialize(void *facet, void *host UNUSED) {
  return atomic_exchange(&owner_of(facet)->is_initialized, true) ? VST3_FALSE : VST3_OK;
}

int32_t terminate(void *facet) {
  COMPONENT.set_active(facet, false);
  set_handler(facet, NULL);
  return atomic_exchange(&owner_of(facet)->is_initialized, false) ? VST3_OK : VST3_FALSE;
}

int32_t set_handler(void *facet, void *handler) {
  Vst3 *self = owner_of(facet);
  if (handler) TABLE(Vst3Unknown, handler)->retain(handler);
  lock(&self->handler_lock);
  void *last = self->handler;
  self->handler = handler;
  unlock(&self->handler_lock);
  if (last) TABLE(Vst3Unknown, last)->release(last);
  return VST3_OK;
}

// The host may call back from within.
void tell_host(Vst3 *self, int32_t changes) {
  lock(&self->handler_lock);
  void *handler = self->handler;
  if (handler) TABLE(Vst3Unknown, handler)->retain(handler);
  unlock(&self->handler_lock);
  if (!handler) return;
  TABLE(Vst3Handler, handler)->restart(handler, changes);
  TABLE(Vst3Unknown, handler)->release(handler);
}
