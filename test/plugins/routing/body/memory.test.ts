import { execFileSync } from 'node:child_process'

const body = (name) => new URL(`../../../../dist/plugins/routing/body/${name}.js`, import.meta.url)

/** Runs a script in a heap of 64 MB, which ends the process if it is filled. */
function runInSmallHeap(script) {
  const args = ['--max-old-space-size=64', '--input-type=module', '--eval', script]
  return execFileSync(process.execPath, args, { encoding: 'utf8' }).trim()
}

test('numbered keys take no more room than others', () => {
  const printed = runInSmallHeap(`
    import { parseFields } from '${body('text/fields')}'
    const form = Array.from({ length: 1000 }, (_, index) => 'a' + index + '[1023]'.repeat(31) + '=1').join('&')
    const fields = parseFields(form, 'form', { max_parameters: 5000, max_depth: 32 })
    console.log(Object.keys(fields).length, Object.keys(fields.a999[1023]).join())`)
  expect(printed).toBe('1000 1023')
})

test('a body that comes in single bytes takes no more room than others', () => {
  const printed = runInSmallHeap(`
    import { Readable } from 'node:stream'
    import { readBytes } from '${body('bytes')}'
    let left = 1e6
    const request = new Readable({ read() { this.push(left-- ? Buffer.from('a') : null) } })
    const bytes = await readBytes(request, { headers: {} }, { body_limit: 1e6 })
    console.log(bytes.equals(Buffer.alloc(1e6, 'a')))`)
  expect(printed).toBe('true')
})
