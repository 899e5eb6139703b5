// Just enough JSON to find the parameters in a state and to change them. All else stays byte for byte.
#include "shim.h"

typedef struct {
  // The key has its quotes.
  const char *key, *key_end, *value, *end;
} Member;

static const char *skip_space(const char *at) { return at + strspn(at, " \t\r\n"); }

// These give NULL if the text ends too soon.
static const char *skip_string(const char *at) {
  for (at++; *at != '"'; at++) {
    if (*at == '\\') at++;
    if (!*at) return NULL;
  }
  return at + 1;
}

static const char *skip_value(const char *at) {
  if (*at && !strchr("\"{[", *at)) return at + strcspn(at, ",}] \t\r\n");
  size_t depth = 0;
  do {
    if (!*at) return NULL;
    if (*at == '{' || *at == '[') depth++;
    if (*at == '}' || *at == ']') depth--;
    at = *at == '"' ? skip_string(at) : at + 1;
  } while (at && depth > 0);
  return at;
}

// `at` is an object's opening brace, or the end of one of its members.
static bool next_member(const char *at, Member *member) {
  at = skip_space(at);
  if (*at != '{' && *at != ',') return false;
  member->key = skip_space(at + 1);
  if (*member->key != '"' || !(member->key_end = skip_string(member->key))) return false;
  at = skip_space(member->key_end);
  if (*at != ':') return false;
  member->value = skip_space(at + 1);
  return (member->end = skip_value(member->value));
}

static bool is_text(const char *start, const char *end, const char *text) {
  return (size_t)(end - start) == strlen(text) && memcmp(start, text, end - start) == 0;
}

static bool find_member(const char *object, const char *key, Member *member) {
  for (const char *at = object; next_member(at, member); at = member->end) {
    if (is_text(member->key, member->key_end, key)) return true;
  }
  return false;
}

static bool has_member(const char *object, const char *key, const char *value) {
  Member member;
  return find_member(object, key, &member) && is_text(member.value, member.end, value);
}

static bool find_parameters(const char *state, Member *parameters) {
  return find_member(state, "\"parameters\"", parameters) && *parameters->value == '{';
}

size_t state_length(const char *text) {
  const char *end = skip_value(skip_space(text));
  return end ? (size_t)(end - text) : strlen(text);
}

bool is_own_state(const char *state) {
  Member parameters;
  return skip_value(skip_space(state)) && has_member(state, "\"format\"", "\"glissa-plugin-state\"") &&
         has_member(state, "\"plugin\"", manifest.json_id) && find_parameters(state, &parameters);
}

double value_in_state(const char *state, uint32_t index) {
  const Parameter *parameter = &manifest.parameters[index];
  Member parameters, member;
  if (!find_parameters(state, &parameters) || !find_member(parameters.value, parameter->json_id, &member)) {
    return parameter->initial;
  }
  return read_number(member.value, NULL);
}

static bool is_changed(const Member *member, const double *changes) {
  for (uint32_t i = 0; i < manifest.parameter_count; i++) {
    if (!isnan(changes[i]) && is_text(member->key, member->key_end, manifest.parameters[i].json_id)) return true;
  }
  return false;
}

static void write_parameters(Text *out, const char *object, const double *changes) {
  const char *comma = "";
  char number[TEXT_BYTES];
  Member member;
  for (const char *at = object; next_member(at, &member); at = member.end) {
    if (is_changed(&member, changes)) continue;
    append_text(out, comma), append_bytes(out, member.key, member.end - member.key);
    comma = ",";
  }
  for (uint32_t i = 0; i < manifest.parameter_count; i++) {
    if (isnan(changes[i])) continue;
    write_number(number, sizeof number, "%.17g", changes[i]);
    append_text(out, comma), append_text(out, manifest.parameters[i].json_id), append_text(out, ":"), append_text(out, number);
    comma = ",";
  }
}

char *state_with_values(const char *state, const Slot *slots) {
  Member parameters;
  if (!find_parameters(state, &parameters)) return strdup(state);
  double *changes = calloc(manifest.parameter_count + 1, sizeof *changes);
  if (!changes) return NULL;
  for (uint32_t i = 0; i < manifest.parameter_count; i++) {
    double value = slots[i].value;
    changes[i] = value == slots[i].kept ? NAN : value;
  }
  Text out = {0};
  append_bytes(&out, state, parameters.value + 1 - state);
  write_parameters(&out, parameters.value, changes);
  append_text(&out, parameters.end - 1);
  free(changes);
  return out.bytes;
}
