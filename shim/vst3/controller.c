// The controller: parameters as a host shows them.
#include "face.h"

// Of a step. A range such as 0.3 is no exact multiple of 0.1.
#define STEP_SLACK 1e-6

double value_at(uint32_t index, double share) { return allowed_value(index, from_share(index, within_one(share))); }

void forget_shown(Vst3 *self) {
  for (uint32_t i = 0; i < manifest.parameter_count; i++) self->shown_shares[i] = NAN;
}

// VST3's steps divide the shares evenly. Any others are taken when the value is set.
static int32_t count_steps(const Parameter *parameter) {
  if (parameter->step <= 0 || parameter->is_logarithmic) return 0;
  double steps = (parameter->max - parameter->min) / parameter->step;
  return steps < INT32_MAX && fabs(steps - round(steps)) < STEP_SLACK ? round(steps) : 0;
}

// A host puts the unit after the text, and a plugin's own wording has it already.
static bool has_label(const Parameter *parameter) { return !manifest.has_own_text && parameter->choice_count == 0; }

static int32_t count_parameters(void *facet UNUSED) { return manifest.parameter_count + count_extras(); }

static int32_t describe_parameter(void *facet, int32_t index, Vst3Parameter *info) {
  if (!info || !is_below(index, count_parameters(facet))) return BAD_ARGUMENT;
  if (!is_below(index, manifest.parameter_count)) {
    describe_extra(index - manifest.parameter_count, info);
    return VST3_OK;
  }
  const Parameter *given = &manifest.parameters[index];
  *info = (Vst3Parameter){.id = given->id, .steps = count_steps(given), .group = VST3_ROOT_GROUP};
  info->initial_share = to_share(index, given->initial);
  info->flags = VST3_AUTOMATABLE | (given->choice_count > 0 ? VST3_IS_LIST : 0);
  to_utf16(info->name, VST3_TEXT_UNITS, given->name);
  to_utf16(info->short_name, VST3_TEXT_UNITS, given->name);
  to_utf16(info->unit, VST3_TEXT_UNITS, has_label(given) ? given->unit : "");
  return VST3_OK;
}

static double share_to_plain(void *facet UNUSED, uint32_t id, double share) {
  uint32_t index = index_of(id), extra = extra_of(id);
  if (index < manifest.parameter_count) return value_at(index, share);
  return extra == NO_EXTRA ? share : step_of_extra(extra, share);
}

static double plain_to_share(void *facet UNUSED, uint32_t id, double plain) {
  uint32_t index = index_of(id), extra = extra_of(id);
  if (index < manifest.parameter_count) return to_share(index, allowed_value(index, plain));
  return extra == NO_EXTRA ? plain : within_one(plain / steps_of_extra(extra));
}

// A unit of UTF-16 takes three bytes at most.
typedef char Wording[3 * VST3_TEXT_UNITS];

static int32_t to_text(void *facet, uint32_t id, double share, uint16_t *text) {
  uint32_t index = index_of(id), extra = extra_of(id);
  Wording wording;
  if (!text) return BAD_ARGUMENT;
  if (index < manifest.parameter_count) {
    bool with_unit = !has_label(&manifest.parameters[index]);
    format_value(owner_of(facet)->instance, index, value_at(index, share), with_unit, wording, sizeof wording);
  } else if (extra == PROGRAM) copy_text(wording, sizeof wording, manifest.presets[step_of_extra(extra, share)].name);
  else if (extra != NO_EXTRA) snprintf(wording, sizeof wording, "%u", step_of_extra(extra, share));
  else return BAD_ARGUMENT;
  to_utf16(text, VST3_TEXT_UNITS, wording);
  return VST3_OK;
}

static bool parse_extra(uint32_t extra, const char *text, double *plain) {
  const char *end;
  // From the end, so that a plugin's own "Default" comes before ours.
  for (uint32_t i = manifest.preset_count; extra == PROGRAM && i-- > 0;) {
    *plain = i;
    if (is_same_word(text, manifest.presets[i].name)) return true;
  }
  *plain = read_number(text, &end);
  return end > text && !*end;
}

static int32_t from_text(void *facet, uint32_t id, uint16_t *text, double *share) {
  uint32_t index = index_of(id), extra = extra_of(id);
  bool is_own = index < manifest.parameter_count;
  Wording wording;
  double plain;
  if (!text || !share || (!is_own && extra == NO_EXTRA)) return BAD_ARGUMENT;
  from_utf16(wording, sizeof wording, text);
  Instance *instance = owner_of(facet)->instance;
  bool is_read = is_own ? parse_value(instance, index, wording, &plain) : parse_extra(extra, wording, &plain);
  if (!is_read) return VST3_FALSE;
  *share = plain_to_share(facet, id, plain);
  return VST3_OK;
}

static double get_share(void *facet, uint32_t id) {
  Vst3 *self = owner_of(facet);
  uint32_t index = index_of(id), extra = extra_of(id);
  if (index < manifest.parameter_count) {
    double shown = self->shown_shares[index];
    return isnan(shown) ? to_share(index, self->instance->slots[index].value) : shown;
  }
  if (extra == NO_EXTRA) return 0;
  if (extra == PROGRAM) return (double)self->program / steps_of_extra(PROGRAM);
  return isnan(self->control_shares[extra]) ? initial_share_of_extra(extra) : self->control_shares[extra];
}

static void choose_program(Vst3 *self, uint32_t program) {
  if (!change_program(self, program)) return;
  load_preset(self->instance, program);
  forget_shown(self);
  tell_host(self, VST3_VALUES_CHANGED);
}

// While blocks run they bring the values. The controller hears of automation late, and must not turn it back.
static int32_t set_share(void *facet, uint32_t id, double share) {
  Vst3 *self = owner_of(facet);
  uint32_t index = index_of(id), extra = extra_of(id);
  if (isnan(share)) return BAD_ARGUMENT;
  if (index < manifest.parameter_count) {
    bool is_processing = self->is_processing;
    if (!is_processing) set_value(self->instance, index, value_at(index, share));
    self->shown_shares[index] = is_processing ? within_one(share) : NAN;
  } else if (extra == PROGRAM) choose_program(self, step_of_extra(extra, share));
  else if (extra != NO_EXTRA) self->control_shares[extra] = within_one(share);
  else return BAD_ARGUMENT;
  return VST3_OK;
}

// The component is this object, and has loaded it already.
static int32_t load_component(void *facet UNUSED, void *stream UNUSED) { return VST3_OK; }

// The controller's own state is the number of the program. A host that names it again then changes nothing.
static int32_t load(void *facet, void *stream) {
  uint32_t program;
  int32_t moved = 0;
  if (!stream) return BAD_ARGUMENT;
  TABLE(Vst3Stream, stream)->read(stream, &program, sizeof program, &moved);
  if (moved == sizeof program && program < manifest.preset_count) owner_of(facet)->program = program;
  return VST3_OK;
}

static int32_t save(void *facet, void *stream) {
  uint32_t program = owner_of(facet)->program;
  int32_t moved;
  return stream ? TABLE(Vst3Stream, stream)->write(stream, &program, sizeof program, &moved) : BAD_ARGUMENT;
}

static void *create_view(void *facet UNUSED, const char *name UNUSED) { return NULL; }

const Vst3Controller CONTROLLER = {
    BASE,      load_component, load,           save,      count_parameters, describe_parameter, to_text,
    from_text, share_to_plain, plain_to_share, get_share, set_share,        set_handler,        create_view,
};
