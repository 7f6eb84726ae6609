import { readFileSync } from 'node:fs'
import { serverSchema } from '../../plugins/http/settings.js'

test('the limits page gives the default of every limit of the server', () => {
  const page = readFileSync(new URL('../../docs/production/limits.md', import.meta.url), 'utf8')
  const rows = [...page.matchAll(/\| `(\w+)` \| `server\.(\w+)` \|/g)]
  const stated = Object.fromEntries(rows.map(([, value, key]) => [key, value]))
  const defaults = serverSchema.validate({}).value
  const limits = Object.keys(defaults).filter((key) =>
    /^max_|_limit$|(?<!shutdown)_timeout$/.test(key),
  )
  expect(Object.keys(stated).sort()).toEqual(limits.sort())
  expect(serverSchema.validate(stated)).toEqual({ value: defaults })
})
