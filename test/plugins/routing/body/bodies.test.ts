import { buffer } from 'node:stream/consumers'
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib'
import { Request } from 'myelin/routing'
import { eventually } from '../../../support/process.js'
import { FORM, JSON_TYPE, echoApp, refusal } from './echo-app.js'

const latin1 = (text) => Buffer.from(text, 'latin1')
const utf16le = (text) => Buffer.from(text, 'utf16le')
const utf16be = (text) => utf16le(text).swap16()
const xml = (encoding) => `<?xml version="1.0" encoding="${encoding}"?><a>é</a>`

test.each([
  ['JSON', JSON_TYPE, '{"a":[1,null,"é"]}', { a: [1, null, 'é'] }],
  ['a JSON scalar', JSON_TYPE, 'false', false],
  ['a +json type', 'Application/Merge-Patch+JSON', '{"a":1}', { a: 1 }],
  ['blank JSON', JSON_TYPE, ' \n', undefined],
  ['no body', JSON_TYPE, undefined, undefined],
  ['a form', FORM, 'a[b]=1+2&c[]=%C3%A9&d=100%', { a: { b: '1 2' }, c: ['é'], d: '100%' }],
  ['text', 'text/csv', 'a,b\r\n', 'a,b\r\n'],
  ['XML', 'application/atom+xml', '<a/>', '<a/>'],
  [
    'XML in the encoding that it declares',
    'application/xml',
    latin1(xml('ISO-8859-1')),
    xml('ISO-8859-1'),
  ],
  [
    'XML in the charset of its header',
    'text/xml; charset=utf-8',
    xml('ISO-8859-1'),
    xml('ISO-8859-1'),
  ],
  ['XML that is wrong to declare UTF-16', 'application/xml', xml('utf-16'), xml('utf-16')],
  ['Latin-1 JSON', `${JSON_TYPE}; charset=iso-8859-1`, latin1('"é"'), 'é'],
  ['windows-1252 text', 'text/plain; Charset="windows-1252"', latin1('\x80'), '€'],
  [
    'legacy escapes and raw bytes',
    `${FORM}; charset=windows-1252`,
    latin1('a=%80&b=\x80'),
    { a: '€', b: '€' },
  ],
  ['a Shift_JIS form', `${FORM}; charset=shift_jis`, 'a=%93%FA%96%7B', { a: '日本' }],
  ['JSON with a mark', JSON_TYPE, '\uFEFF{"a":"é"}', { a: 'é' }],
  ['a form with a mark', `${FORM}; charset=utf-8`, '\uFEFFa=é', { a: 'é' }],
  ['a mark against the charset', 'text/plain; charset=iso-8859-1', '\uFEFFé', 'é'],
  ['UTF-16LE with a mark', JSON_TYPE, utf16le('\uFEFF"日本"'), '日本'],
  ['UTF-16BE without one', JSON_TYPE, utf16be('"日本"'), '日本'],
  ['declared UTF-16LE', 'text/plain; charset=utf-16le', utf16le('一本'), '一本'],
  ['declared UTF-16BE', 'text/plain; charset=utf-16be', utf16be('日本'), '日本'],
  ['UTF-16 of open order', 'text/plain; charset=utf-16', utf16be('abc'), 'abc'],
  ['a UTF-16 form', `${FORM}; charset=utf-16`, utf16le('\uFEFFa=日本'), { a: '日本' }],
  ['declared UTF-8 with a NUL', 'text/plain; charset=utf-8', 'a\0bc', 'a\0bc'],
])('reads %s', async (_, type, sent, expected) => {
  const { status, body } = await (await echoApp()).send(type, sent)
  expect({ status, body }).toEqual({ status: 200, body: expected })
})

test.each([
  ['broken JSON', JSON_TYPE, '{"a":', 400, 'not valid JSON'],
  ['undeclared Latin-1', JSON_TYPE, latin1('"é"'), 400, 'Name its charset'],
  ['an escape that is not UTF-8', FORM, 'city=%E9', 400, 'field "city" is not valid utf-8'],
  ['half a UTF-16 character', 'text/plain; charset=utf-16le', latin1('a\0b'), 400, 'utf-16le'],
  ['an unknown charset', 'text/plain; charset=klingon', 'a', 415, '"klingon"'],
  ['an unknown encoding of XML', 'text/xml', xml('klingon'), 415, '"klingon"'],
  ['__proto__ in JSON', JSON_TYPE, '[{"a":{"\\u005f_proto__":{"admin":1}}}]', 400, '__proto__'],
  ['__proto__ in a form', FORM, 'a[__proto__][admin]=1', 400, '__proto__'],
])('refuses %s', async (_, type, sent, status, words) => {
  expect(await (await echoApp()).send(type, sent)).toMatchObject(refusal(status, words))
})

test('keeps a key called constructor as data', async () => {
  const app = await echoApp()
  const expected = '{"constructor":{"prototype":{"admin":"1"}}}'
  const pair = 'constructor[prototype][admin]=1'
  const form = await app.send(FORM, pair, { path: `/echo?${pair}` })
  const json = await app.send(JSON_TYPE, expected)
  for (const parsed of [form.body, form.query, json.body])
    expect(JSON.stringify(parsed)).toBe(expected)
  expect({}.admin).toBeUndefined()
})

test.each(['PUT', 'PATCH', 'DELETE'])('reads a body on %s', async (method) => {
  const app = await echoApp()
  expect(await app.send(JSON_TYPE, '{"a":1}', { method, path: '/item' })).toMatchObject({
    method,
    body: { a: 1 },
  })
})

test('parses a query, and refuses a bad one', async () => {
  const app = await echoApp()
  const get = (query) => app.send(undefined, undefined, { method: 'GET', path: `/item?${query}` })
  expect((await get('a[b]=%C3%A9&c=1&c=2&flag')).query).toEqual({
    a: { b: 'é' },
    c: ['1', '2'],
    flag: '',
  })
  expect(await get('a=%E0%A4')).toMatchObject(refusal(400, 'query field "a"'))
  expect(await get('%5F_proto__[admin]=1')).toMatchObject(refusal(400, '__proto__'))
})

test.each([
  ['gzip', gzipSync],
  ['X-GZIP', gzipSync],
  ['deflate', deflateSync],
  ['br', brotliCompressSync],
])('decompresses %s, within the limit', async (coding, compress) => {
  const app = await echoApp({ body_limit: '1kb' })
  const send = (body) => app.send('text/plain', body, { headers: { 'Content-Encoding': coding } })
  expect((await send(compress('a'.repeat(1024)))).body).toHaveLength(1024)
  expect(await send(compress('a'.repeat(1025)))).toMatchObject(refusal(413, 'server.body_limit'))
  expect(await send(compress('some text').subarray(0, -3))).toMatchObject(refusal(400, 'damaged'))
})

test('refuses an unknown content encoding, and ignores an empty one', async () => {
  const app = await echoApp()
  const send = (coding) => app.send('text/plain', 'a', { headers: { 'Content-Encoding': coding } })
  expect(await send('lzma')).toMatchObject(refusal(415, '"lzma"'))
  expect(await send('')).toMatchObject({ body: 'a' })
})

test('leaves another type for the action to stream', async () => {
  const app = await echoApp({ body_limit: '1kb' }, (router) =>
    router.post('/raw', async ({ ctx }) => ({ size: (await buffer(ctx.req)).length })),
  )
  expect(await app.send('image/png', Buffer.alloc(5000), { path: '/raw' })).toMatchObject({
    size: 5000,
  })
})

test('a filter and the action share one reading, and its exact bytes', async () => {
  const peek = async (ctx, next) => {
    ctx.state.seen = await Request.of(ctx).readBody()
    await next()
  }
  const action = ({ ctx, body }) => ({
    isSame: ctx.state.seen === body,
    raw: String(ctx.request.rawBody),
  })
  const app = await echoApp({}, (router) => router.post('/hook', action, { filters: [peek] }))
  expect(await app.send(JSON_TYPE, '{ "a": 1 }', { path: '/hook' })).toMatchObject({
    isSame: true,
    raw: '{ "a": 1 }',
  })
})

test('an aborted body ends the request without running the action', async () => {
  const steps = []
  const watch = (_, next) => {
    steps.push('began')
    return next().catch((error) => steps.push(error.status))
  }
  const app = await echoApp({}, (router) =>
    router.post('/slow', () => steps.push('action'), { filters: [watch] }),
  )
  const socket = await app.begin('/slow', 'text/plain', 100)
  socket.write('abc')
  await eventually(() => steps.length)
  socket.destroy()
  await eventually(() => steps.length > 1)
  expect(steps).toEqual(['began', 400])
})
