import fc from 'fast-check'
import { decodeText, readText } from 'myelin'

test('any text survives UTF-8 and UTF-16, with or without a byte-order mark', () => {
  const texts = fc.string({ unit: 'grapheme' }).map((text) => `#${text}`)
  fc.assert(
    fc.property(texts, fc.constantFrom('', '\uFEFF'), (text, mark) => {
      const wide = () => Buffer.from(mark + text, 'utf16le')
      for (const bytes of [Buffer.from(mark + text), wide(), wide().swap16()])
        expect(decodeText(bytes, 'f')).toBe(text)
    }),
  )
})

test.each([
  ['Latin-1', Buffer.from('a\ncafé', 'latin1'), 'f:2'],
  ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 97, 0, 0, 0]), 'f'],
  ['half a character', Buffer.from([0xff, 0xfe, 97]), 'f'],
  ['UTF-16 of unknown order', Buffer.from('中: a', 'utf16le'), 'f'],
])('refuses %s', (_, bytes, place) =>
  expect(() => decodeText(bytes, 'f')).toThrow(`E_ENCODING ${place}: `),
)

test('a file that cannot be read is named', () => {
  expect(() => readText('no-such-file', 'mine')).toThrow('E_FILE mine: cannot be read')
})
