import fc from 'fast-check'
import { parsePattern } from '../../../plugins/dto/definition/php-pattern.js'

const raw = String.raw

test.each([
  [raw`/^\d{5}(-\d{4})?$/`, '10001-1234', '10001\n'],
  [raw`/^\+?[\d\s\-\(\)]+$/`, '+1 (2)-3', 'a'],
  ['^a+$', 'aa', 'ab'],
  ['#[0-9a-f]{3}', '#fff', 'fff'],
  ['/^[a-z]+$/i', 'Ab', '\u212A'],
  ['#^a/b$#', 'a/b', 'ab'],
  [raw`~^a\~\_\ $~D`, 'a~_ ', 'a'],
  ['{^a{2}$}i', 'AA', 'a'],
  ['/^a.b$/s', 'a\nb', 'ab'],
  ['/^b$/m', 'a\nb', 'ab'],
  [raw`/\Ab\z/m`, 'b', 'a\nb'],
  [raw`/b\Z/`, 'b\n', 'b\n\n'],
  ['/b|c/A', 'cd', 'ac'],
  ['/^ a [ #] b # note\n $/x', 'a#b', 'ab'],
  ['(?i)^abc$', 'ABC', 'ABD'],
  [raw`/^[\w-.]+$/`, 'a-b.c', 'é'],
  [raw`/^\w+$/u`, 'José', 'a b'],
  [raw`/^\pL\p{Han}\x{1F600}$/u`, 'é李😀', 'éa😀'],
  [raw`/^\p{L}$/i`, 'é', '1'],
  ['/^.$/', '😀', 'ab'],
  ['/^[[:alpha:][:punct:]]+$/', 'a[`', '1'],
  ['/^[]a]{b}]$/', ']{b}]', 'b{b}]'],
  [raw`/^\Qa.b\E\h\R$/`, 'a.b \r\n', 'axb \n'],
  [raw`/^(?P<x>.)(?#twice)(?P=x)$/`, 'aa', 'ab'],
])('%s', (text, accepted, refused) => {
  const pattern = parsePattern(text)
  expect([accepted, accepted, refused].map((value) => pattern.test(value))).toEqual([
    true,
    true,
    false,
  ])
  expect(() => new RegExp(pattern.source, 'u')).not.toThrow()
})

test.each([
  ['/a/U', 'flag "U"'],
  ['/a/g', 'flag "g"'],
  ['/^abc$', 'closing /'],
  ['/a++/', 'nothing to repeat'],
  ['/(?>a)/', 'invalid group'],
  ['/(a(?R))/', 'invalid group'],
  [raw`/a\Kb/`, 'invalid escape'],
  ['/[a/', 'unterminated character class'],
  ['/a{,3}/', '{0,3}'],
  ['/[:alpha:]/', '[[:alpha:]]'],
  ['/[[:^alpha:]]/', 'not supported'],
])('%s is refused', (text, reason) => {
  expect(() => parsePattern(text)).toThrow(reason)
})

test('text with its punctuation escaped matches itself and nothing longer', () => {
  const matchesItself = (text, delimiter) => {
    const pattern = parsePattern(
      `${delimiter}^${text.replace(/[^A-Za-z0-9]/g, '\\$&')}$${delimiter}`,
    )
    return pattern.test(text) && !pattern.test(`${text}a`)
  }
  fc.assert(fc.property(fc.string(), fc.constantFrom(...'/#~%@'), matchesItself), { numRuns: 500 })
})

test('a pattern that both languages share keeps its meaning', () => {
  const atom = fc.constantFrom(
    'a',
    '.',
    '\\d',
    '\\.',
    '[a-c]',
    '[^b]',
    '[\\d.-]',
    '(a|b)',
    '(?:1b)',
    '\\w',
  )
  const piece = fc
    .tuple(atom, fc.constantFrom('', '*', '+?', '{2}', '{1,2}'))
    .map((parts) => parts.join(''))
  const agrees = (pieces, text) => {
    const source = `^${pieces.join('')}$`
    return parsePattern(`/${source}/`).test(text) === new RegExp(source).test(text)
  }
  const texts = fc.string({ unit: fc.constantFrom(...'ab1.-'), maxLength: 4 })
  fc.assert(fc.property(fc.array(piece, { maxLength: 3 }), texts, agrees), { numRuns: 1000 })
})
