import { MyelinError, messageOf, suggest } from 'myelin'

test('the message starts with the code', () => {
  const error = new MyelinError('E_FILE', 'gone', { cause: 1 })
  expect([error.name, error.code, error.message, error.cause]).toEqual([
    'MyelinError',
    'E_FILE',
    'E_FILE gone',
    1,
  ])
})

test('anything thrown has a message', () => {
  expect([new Error('a'), 'b', { code: 'C' }, null].map(messageOf)).toEqual(['a', 'b', 'C', 'null'])
})

test.each([
  ['auht', ' Did you mean "auth"?'],
  ['rateLimit', ' Did you mean "rate_limit"?'],
  ['host', ''],
  ['auth', ''],
])('suggests for %s: %j', (word, hint) =>
  expect(suggest(word, ['auth', 'port', 'rate_limit'])).toBe(hint),
)
