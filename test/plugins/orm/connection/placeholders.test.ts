import fc from 'fast-check'
import { splitAtPlaceholders } from '../../../../plugins/orm/connection/placeholders.js'

test.each([
  ['sqlite', ['[?]', '`?`']],
  ['mysql', ["'\\'?'", '`?`', '# ?\n']],
  ['postgres', ["E'\\'?'", "'\\'", '$a$ ? $$ ? $a$', '/* /* ? */ ? */']],
])('%s is cut only outside quotes and comments', (dialect, own) => {
  const token = fc.constantFrom('a', "'it''s ?'", '"?"', '-- ?\n', '/* ? */', ...own)
  const part = fc.array(token).map((tokens) => ` ${tokens.join(' ')} `)
  fc.assert(
    fc.property(fc.array(part, { minLength: 1 }), (parts) => {
      expect(splitAtPlaceholders(parts.join('?'), dialect)).toEqual(parts)
    }),
  )
})

test('two question marks stand for one', () => {
  expect(splitAtPlaceholders('a ?? ?', 'postgres')).toEqual(['a ? ', ''])
})
