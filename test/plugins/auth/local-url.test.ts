import fc from 'fast-check'
import { localUrl } from '../../../plugins/auth/local-url.js'

test.each(['/', '/posts/7?tab=a&b=//c#top', '/a//b', '/caf%C3%A9', '/%2F%2Fhost', '/?q=a\\b'])(
  '%s is kept',
  (url) => {
    expect(localUrl(url)).toBe(url)
  },
)

test.each([
  ...[
    '//host',
    '///host',
    '/\\host',
    '\\/host',
    '\\\\host',
    '/\t/host',
    '/\n/host',
    '\t//host',
    ' //host',
  ],
  ...[
    '/.//host',
    '/a/..//host',
    '/%2e//host',
    '/./\\host',
    'https://host/',
    'http:host',
    'http:/host',
    'http://localhost/',
  ],
  ...[
    'javascript:alert(1)',
    'host',
    '?a',
    '',
    '/a\r\nSet-Cookie: a=b',
    '/\0',
    undefined,
    null,
    7,
    { a: '/' },
  ],
])('%j is refused', (url) => {
  expect(localUrl(url)).toBeUndefined()
})

test('whatever is accepted fits a header, and leads where the original did, on this site', () => {
  const pieces = [
    '/',
    '/',
    '\\',
    '.',
    '..',
    '%2e',
    '%2f',
    '%5c',
    '\t',
    '\n',
    ' ',
    '@',
    ':',
    '?',
    '#',
    'host',
    'http:',
  ]
  const piece = fc.oneof(
    { weight: 6, arbitrary: fc.constantFrom(...pieces) },
    fc.string({ unit: 'binary', maxLength: 2 }),
  )
  const address = fc
    .tuple(fc.constantFrom('', '/'), fc.array(piece))
    .map((parts) => parts.flat().join(''))
  const page = 'https://site.test/account/login'
  let accepted = 0
  fc.assert(
    fc.property(address, (text) => {
      const url = localUrl(text)
      if (url === undefined) return
      accepted++
      expect(url).toMatch(/^[!-~]+$/)
      expect(new URL(url, page).origin).toBe('https://site.test')
      expect(new URL(url, page).pathname).toBe(new URL(text, page).pathname)
      expect(localUrl(url)).toBe(url)
    }),
    { numRuns: 5000 },
  )
  expect(accepted).toBeGreaterThan(500)
})
