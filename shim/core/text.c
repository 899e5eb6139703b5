// Parameters as text, worded as `PluginParameters` words them, since a scan has no Node to ask.
#include "shim.h"

// A DAW asks as it draws, so a slow answer gives way to the plain wording.
#define TEXT_SECONDS 0.5
// From here on a number is shown whole, and below with four digits.
#define WHOLE_FROM 10000

// Only a plugin with a wording of its own is asked, and only if its Node runs.
static Outcome ask(Instance *self, Call *call, const char *text, char **answer) {
  if (!manifest.has_own_text || !try_lock(&self->call_lock)) return UNANSWERED;
  Outcome outcome = call_node(self, call, text, answer, TEXT_SECONDS);
  unlock(&self->call_lock);
  return outcome;
}

void format_value(Instance *self, uint32_t index, double value, bool with_unit, char *to, size_t capacity) {
  const Parameter *parameter = &manifest.parameters[index];
  char *own = NULL, plain[2 * TEXT_BYTES];
  double choice = floor(value - parameter->min + 0.5);
  if (ask(self, &(Call){.kind = CALL_FORMAT, .index = index, .number = value}, "", &own) == DONE) {
    copy_text(to, capacity, own);
    free(own);
  } else if (choice >= 0 && choice < parameter->choice_count) {
    copy_text(to, capacity, parameter->choices[(uint32_t)choice]);
  } else {
    const char *unit = with_unit ? parameter->unit : "";
    char number[TEXT_BYTES];
    // Adding zero turns -0 into 0.
    write_number(number, sizeof number, fabs(value) + 0.5 >= WHOLE_FROM ? "%.0f" : "%.4g", value + 0.0);
    snprintf(plain, sizeof plain, "%s%s%s", number, *unit ? " " : "", unit);
    copy_text(to, capacity, plain);
  }
}

static bool parse_plain(const Parameter *parameter, const char *text, double *value) {
  static const char MINUS_SIGN[] = "\xe2\x88\x92";
  char plain[TEXT_BYTES], *digits = plain;
  const char *unit;
  copy_text(plain, sizeof plain, text + strspn(text, " \t"));
  for (size_t length = strlen(plain); length > 0 && strchr(" \t\r\n", plain[length - 1]);) plain[--length] = 0;
  for (uint32_t i = 0; i < parameter->choice_count; i++) {
    *value = parameter->min + i;
    if (is_same_word(plain, parameter->choices[i])) return true;
  }
  if (strncmp(plain, MINUS_SIGN, strlen(MINUS_SIGN)) == 0) *(digits += strlen(MINUS_SIGN) - 1) = '-';
  char *comma = digits + strspn(digits, "+-0123456789");
  if (*comma == ',') *comma = '.';
  *value = read_number(digits, &unit);
  if (unit == digits || !isfinite(*value)) return false;
  unit += strspn(unit, " \t");
  if (!*unit || is_same_word(unit, parameter->unit)) return true;
  *value *= 1000;
  return *parameter->unit && strchr("kK", *unit) && is_same_word(unit + 1, parameter->unit);
}

bool parse_value(Instance *self, uint32_t index, const char *text, double *value) {
  Call call = {.kind = CALL_PARSE, .index = index};
  Outcome outcome = ask(self, &call, text, NULL);
  if (outcome == UNANSWERED) return parse_plain(&manifest.parameters[index], text, value);
  *value = call.number;
  return outcome == DONE;
}
