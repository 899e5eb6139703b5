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
  return strtod_l(member.value, NULL, manifest.locale);
}

static bool is_changed(const Member *member, const double *changes) {
  for (uint32_t i = 0; i < manifest.parameter_count; i++) {
    if (!isnan(changes[i]) && is_text(member->key, member->key_end, manifest.parameters[i].json_id)) return true;
  }
  return false;
}

static void write_parameters(FILE *out, const char *object, const double *changes) {
  const char *comma = "";
  Member member;
  for (const char *at = object; next_member(at, &member); at = member.end) {
    if (is_changed(&member, changes)) continue;
    fprintf(out, "%s%.*s", comma, (int)(member.end - member.key), member.key);
    comma = ",";
  }
  locale_t before = uselocale(manifest.locale);
  for (uint32_t i = 0; i < manifest.parameter_count; i++) {
    if (isnan(changes[i])) continue;
    fprintf(out, "%s%s:%.17g", comma, manifest.parameters[i].json_id, changes[i]);
    comma = ",";
  }
  uselocale(before);
}

char *state_with_values(const char *state, const Slot *slots) {
  Member parameters;
  if (!find_parameters(state, &parameters)) return strdup(state);
  char *result = NULL;
  size_t size;
  double *changes = calloc(manifest.parameter_count + 1, sizeof *changes);
  FILE *out = changes ? open_memstream(&result, &size) : NULL;
  if (out) {
    for (uint32_t i = 0; i < manifest.parameter_count; i++) {
      double value = slots[i].value;
      changes[i] = value == slots[i].kept ? NAN : value;
    }
    fwrite(state, 1, parameters.value + 1 - state, out);
    write_parameters(out, parameters.value, changes);
    fputs(parameters.end - 1, out);
    fclose(out);
  }
  free(changes);
  return result;
}
