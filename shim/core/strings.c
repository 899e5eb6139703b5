// Texts and numbers, the same on every system and whatever the DAW's locale is.
#include "shim.h"

#define DIGITS "0123456789"

// It never cuts a character of UTF-8 in two.
void copy_text(char *to, size_t capacity, const char *text) {
  if (!to || capacity == 0) return;
  size_t length = strnlen(text, capacity - 1);
  while (length > 0 && (text[length] & 0xc0) == 0x80) length--;
  memcpy(to, text, length);
  to[length] = 0;
}

void append_bytes(Text *text, const void *bytes, size_t size) {
  if (text->size + size >= text->capacity && !text->has_failed) {
    text->capacity = 2 * (text->size + size + 1);
    char *grown = realloc(text->bytes, text->capacity);
    if (!grown) free(text->bytes);
    text->bytes = grown;
    text->has_failed = !grown;
  }
  if (text->has_failed) return;
  memcpy(text->bytes + text->size, bytes, size);
  text->bytes[text->size += size] = 0;
}

void append_text(Text *text, const char *more) { append_bytes(text, more, strlen(more)); }

static char lower(char letter) { return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter; }

bool is_same_word(const char *one, const char *other) {
  while (*one && lower(*one) == lower(*other)) one++, other++;
  return lower(*one) == lower(*other);
}

// The C library reads the locale's decimal sign, so 1.25e3 is handed to it as 125e1.
double read_number(const char *text, const char **end) {
  const char *digits = text + (*text == '-' || *text == '+'), *point = digits + strspn(digits, DIGITS);
  const char *fraction = point + (*point == '.'), *rest = fraction + strspn(fraction, DIGITS);
  int whole_length = point - text, fraction_length = rest - fraction;
  char plain[TEXT_BYTES], *after = (char *)rest;
  bool is_number = (point > digits || fraction_length > 0) && rest - text < TEXT_BYTES / 2;
  bool has_exponent = lower(*rest) == 'e' && strspn(rest + 1 + (rest[1] == '-' || rest[1] == '+'), DIGITS) > 0;
  double exponent = has_exponent ? strtol(rest + 1, &after, 10) : 0;
  if (end) *end = is_number ? after : text;
  if (!is_number) return 0;
  snprintf(plain, sizeof plain, "%.*s%.*se%.0f", whole_length, text, fraction_length, fraction, exponent - fraction_length);
  return strtod(plain, NULL);
}

void write_number(char *to, size_t capacity, const char *format, double value) {
  snprintf(to, capacity, format, value);
  char *sign = to + strspn(to, "-" DIGITS), *fraction = sign + strcspn(sign, DIGITS);
  if (*sign == 'e' || !*fraction) return;
  *sign = '.';
  memmove(sign + 1, fraction, strlen(fraction) + 1);
}
