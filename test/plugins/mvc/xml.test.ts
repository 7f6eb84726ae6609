import fc from 'fast-check'
import { SaxesParser } from 'saxes'
import { xmlFormat } from '../../../plugins/mvc/formats/xml.js'

const xmlOf = (data) => xmlFormat.render({ data })

/** The key of each element and all text, as a strict parser reads them. It throws on what is not well-formed. */
function parse(xml) {
  const read = { keys: [], text: '' }
  const parser = new SaxesParser({ xmlns: true })
  parser.on('opentag', ({ name, attributes }) => read.keys.push(attributes.key?.value ?? name))
  parser.on('text', (text) => (read.text += text))
  parser.write(xml.replace('?>\n', '?>').trimEnd()).close()
  return read
}

test('lists, null, dates, big integers and odd keys', () => {
  expect(xmlOf({ tags: ['a', null], '1 st': new Date(0), n: 10n })).toContain(
    '<data><tags><item>a</item><item/></tags><item key="1 st">1970-01-01T00:00:00.000Z</item><n>10</n></data>',
  )
})

test('any data gives well-formed XML', () => {
  fc.assert(
    fc.property(fc.jsonValue({ stringUnit: 'binary' }), (value) => {
      expect(parse(xmlOf({ value })).keys.slice(0, 2)).toEqual(['data', 'value'])
    }),
  )
})

test('keys and text come back as they were', () => {
  const unit = fc.constantFrom(...'a<>&"\' \t\r\n:é😀', '&amp;', ']]>', 'xml')
  fc.assert(
    fc.property(fc.string({ unit }), fc.string({ unit }), (key, text) => {
      expect(parse(xmlOf({ [key]: text }))).toEqual({ keys: ['data', key], text })
    }),
  )
})

test('characters that XML forbids are replaced', () => {
  expect(parse(xmlOf({ a: 'x\0\ud800y' })).text).toBe('x\uFFFD\uFFFDy')
})
