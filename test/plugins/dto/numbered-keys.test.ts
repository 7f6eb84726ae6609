import { execFileSync } from 'node:child_process'
import { definitionFile } from './define.js'

const built = (path) => new URL(`../../../dist/plugins/dto/${path}.js`, import.meta.url)

test('many objects with a numbered key fit a small heap in a DTO, and are refused before a schema copies them', () => {
  const script = `
    import { DtoFactory } from '${built('index')}'
    import { validateInput } from '${built('validation/validate-input')}'
    import { inputOf } from '${built('requests/input')}'
    const { field } = new DtoFactory(${JSON.stringify(definitionFile({ free: { type: 'object' } }))})
    const bodyOf = (item) => JSON.parse('{"free":{"rows":[' + Array(20000).fill(item) + ']}}')
    const { rows } = validateInput(field, bodyOf('{"1023":7}')).dto.free
    console.log(rows.length, JSON.stringify(rows[0]))
    for (const item of ['{"1023":7}', '{"3":7,"1000":7}', '{"3":7}', '{"90210":7}']) {
      const request = { body: bodyOf(item), query: {}, params: {}, ctx: { get: () => 'application/json' } }
      try { console.log(inputOf(request).free.rows.length) } catch (error) { console.log(error.status) }
    }`
  const args = ['--max-old-space-size=64', '--input-type=module', '--eval', script]
  const printed = execFileSync(process.execPath, args, { encoding: 'utf8' })
  expect(printed.trim().split('\n')).toEqual(['20000 {"1023":7}', '413', '413', '20000', '20000'])
})
