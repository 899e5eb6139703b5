// What FLAC's decoder and encoder both do to the bytes of a frame.

/**
 * Copies bytes in the opposite order, so that the first lands just before `toEnd`, and up to 15 more below the last.
 * FLAC is big-endian and WebAssembly cannot swap a word, but in a mirror image a plain load or store has that order.
 */
export function mirror(bytes: usize, count: i32, toEnd: usize): void {
  for (let from = bytes, to = toEnd - 16, end = bytes + count; from < end; from += 16, to -= 16) {
    const some = v128.load(from);
    v128.store(to, i8x16.shuffle(some, some, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
  }
}

/** x¹⁶ + x¹⁵ + x² + 1. */
const CRC16_POLYNOMIAL = 0x8005;

/** Fills 4096 bytes: row r of 8 holds the CRC of each byte when r zero bytes follow it. */
export function fillCrcTable(table: usize): void {
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte << 8;
    for (let row = 0; row < 8; row++) {
      for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? CRC16_POLYNOMIAL : 0)) & 0xffff;
      store<u16>(table + (row << 9) + (byte << 1), crc);
    }
  }
}

function entry(table: usize, byte: u32): usize {
  return table + (byte << 1);
}

/** Eight bytes a step ("slicing", Kounavis and Berry 2005). */
export function crc16(bytes: usize, count: i32, table: usize): i32 {
  let crc: u32 = 0;
  let at = bytes;
  for (const end = bytes + (count & ~7); at < end; at += 8) {
    let rest: u32 = load<u16>(entry(table, load<u8>(at, 2)), 2560) ^ load<u16>(entry(table, load<u8>(at, 3)), 2048);
    rest ^= load<u16>(entry(table, load<u8>(at, 4)), 1536) ^ load<u16>(entry(table, load<u8>(at, 5)), 1024);
    rest ^= load<u16>(entry(table, load<u8>(at, 6)), 512) ^ load<u16>(entry(table, load<u8>(at, 7)));
    rest ^= load<u16>(entry(table, load<u8>(at, 1) ^ (crc & 0xff)), 3072);
    crc = rest ^ load<u16>(entry(table, load<u8>(at) ^ (crc >> 8)), 3584);
  }
  for (const end = bytes + count; at < end; at++) {
    crc = ((crc & 0xff) << 8) ^ load<u16>(entry(table, load<u8>(at) ^ (crc >> 8)));
  }
  return crc;
}
