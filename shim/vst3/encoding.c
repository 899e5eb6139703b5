// Ids and texts, as VST3 lays them out.
#include "face.h"

// UTF-16 states a character from FIRST_PAIRED on as two halves, of ten bits each.
enum { HIGH_HALF = 0xd800, LOW_HALF = 0xdc00, HALF_BITS = 10, HALF_MASK = 0x3ff, FIRST_PAIRED = 0x10000 };

void write_id(uint8_t *to, const uint32_t *words) {
  static const uint8_t COM_ORDER[ID_BYTES] = {3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15};
  for (int i = 0; i < ID_BYTES; i++) to[FOLLOWS_COM ? COM_ORDER[i] : i] = words[i / 4] >> (24 - 8 * (i % 4));
}

bool is_id(const uint8_t *id, const uint32_t *words) {
  uint8_t bytes[ID_BYTES];
  write_id(bytes, words);
  return id && memcmp(id, bytes, ID_BYTES) == 0;
}

// It never cuts a pair in two.
void to_utf16(uint16_t *to, size_t capacity, const char *text) {
  size_t length = 0;
  for (const uint8_t *at = (const uint8_t *)text; *at;) {
    uint32_t code = *at++;
    int more = (code >= 0xc0) + (code >= 0xe0) + (code >= 0xf0);
    if (more > 0) code &= 0x3f >> more;
    for (; more > 0 && (*at & 0xc0) == 0x80; more--) code = code << 6 | (*at++ & 0x3f);
    bool is_pair = code >= FIRST_PAIRED;
    if (length + 1 + is_pair >= capacity) break;
    if (is_pair) to[length++] = HIGH_HALF | (code - FIRST_PAIRED) >> HALF_BITS;
    to[length++] = is_pair ? LOW_HALF | (code & HALF_MASK) : code;
  }
  to[length] = 0;
}

void from_utf16(char *to, size_t capacity, const uint16_t *text) {
  static const uint8_t LEADS[] = {0, 0xc0, 0xe0, 0xf0};
  size_t length = 0;
  while (*text) {
    uint32_t code = *text++;
    if ((code & ~HALF_MASK) == HIGH_HALF && (*text & ~HALF_MASK) == LOW_HALF) {
      code = FIRST_PAIRED + ((code & HALF_MASK) << HALF_BITS | (*text++ & HALF_MASK));
    }
    int more = (code >= 0x80) + (code >= 0x800) + (code >= FIRST_PAIRED);
    if (length + 1 + more >= capacity) break;
    to[length++] = LEADS[more] | code >> 6 * more;
    while (more-- > 0) to[length++] = 0x80 | (code >> 6 * more & 0x3f);
  }
  to[length] = 0;
}
