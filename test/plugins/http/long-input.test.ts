import { execFileSync } from 'node:child_process'
import Joi from 'joi'
import { HttpServer } from 'myelin/http'
import { JSON_TYPE, echoApp } from '../routing/body/echo-app.js'

test('only the last 32 hops of X-Forwarded-For are read', async () => {
  const app = await echoApp({ trusted_proxies: ['loopback'] }, (router) =>
    router.post('/ip', ({ ip }) => ({ ip })),
  )
  const ipAfter = async (hops) => {
    const headers = { 'X-Forwarded-For': `192.0.2.1${',::1'.repeat(hops)}` }
    return (await app.send(undefined, undefined, { path: '/ip', headers })).ip
  }
  expect([await ipAfter(31), await ipAfter(32)]).toEqual(['192.0.2.1', '::1'])
})

test('a very long Accept gets a page only if it names HTML', async () => {
  const { url } = (await echoApp()).container.get(HttpServer)
  const typeFor = async (last) =>
    (await fetch(`${url}/missing`, { headers: { Accept: 'a/b,'.repeat(300) + last } })).headers.get(
      'Content-Type',
    )
  expect(await typeFor('text/html')).toContain('text/html')
  expect(await typeFor('*/*')).toContain('json')
})

test('Joi gives every error for small JSON, and the first for large', async () => {
  const request = Joi.object({ a: Joi.array().items(Joi.string()) })
  const app = await echoApp({}, (router) => router.post('/joi', () => ({}), { request }))
  const errorsFor = async (count) =>
    Object.keys(
      (await app.send(JSON_TYPE, JSON.stringify({ a: Array(count).fill(1) }), { path: '/joi' }))
        .errors,
    )
  expect([await errorsFor(2), await errorsFor(40_000)]).toEqual([['a.0', 'a.1'], ['a.0']])
})

test('the copy of a failed form with numbered keys fits a small heap', () => {
  const script = `
    import { SecretFields } from '${new URL('../../../dist/plugins/session/forms/secret-fields.js', import.meta.url)}'
    const copy = new SecretFields([]).omitFrom(JSON.parse('[' + Array(20000).fill('{"1023":"a","pin":"1"}') + ']'))
    console.log(copy.length, JSON.stringify(copy[0]))`
  const args = ['--max-old-space-size=64', '--input-type=module', '--eval', script]
  expect(execFileSync(process.execPath, args, { encoding: 'utf8' })).toBe('20000 {"1023":"a"}\n')
})
