import { Readable } from 'node:stream'
import { echoApp } from './echo-app.js'

test.each([
  ['a string', () => '<b>', 200, 'text/plain', '<b>'],
  ['an object', () => ({ a: 1 }), 200, 'application/json', '{"a":1}'],
  ['zero', () => 0, 200, 'application/json', '0'],
  ['false', () => false, 200, 'application/json', 'false'],
  ['a Buffer', () => Buffer.from('ab'), 200, 'application/octet-stream', 'ab'],
  ['a stream', () => Readable.from(['a', 'b']), 200, 'application/octet-stream', 'ab'],
  ['null', () => null, 204, '', ''],
])('an action may return %s', async (_, action, status, type, text) => {
  const app = await echoApp({}, (router) => router.get('/result', action))
  const response = await app.client.get('/result').responseType('blob')
  expect([response.status, response.type, String(response.body)]).toEqual([status, type, text])
})
