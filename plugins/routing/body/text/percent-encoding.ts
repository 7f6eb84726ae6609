const PERCENT = 0x25
const PLUS = 0x2b
const SPACE = 0x20

const HEX_DIGITS = Int8Array.from({ length: 256 }, (_, code) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code).toLowerCase()),
)

/** The value of a hexadecimal digit, or -1 for any other byte. */
export function hexDigit(byte: number): number {
  return HEX_DIGITS[byte]
}

/**
 * Undoes `%E9`, in text where each character stands for one byte. A percent sign that starts no
 * escape is text, as browsers have it.
 */
export function unescapeBytes(encoded: string, plusIsSpace: boolean): Buffer {
  const bytes = Buffer.from(encoded, 'latin1')
  const { length } = bytes
  let size = 0
  for (let at = 0; at < length; at++) {
    let byte = bytes[at]
    if (byte === PLUS && plusIsSpace) {
      byte = SPACE
    } else if (byte === PERCENT && at + 2 < length) {
      const escaped = (hexDigit(bytes[at + 1]) << 4) | hexDigit(bytes[at + 2])
      if (escaped >= 0) {
        byte = escaped
        at += 2
      }
    }
    bytes[size++] = byte
  }
  return size === length ? bytes : bytes.subarray(0, size)
}
