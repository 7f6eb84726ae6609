import { readFileSync } from 'node:fs'
import Joi from 'joi'
import { z } from 'zod'
import { define } from '../../dto/define.js'
import { FORM, JSON_TYPE, MULTIPART, echoApp, field, file, multipart, refusal } from './echo-app.js'

const latin1 = (text) => Buffer.from(text, 'latin1')
const typed = (type) => `\r\nContent-Type: ${type}`
const JPEG = '\xFF\xD8\xFF\xE0\0\x10'

function routes(router) {
  router.post('/pick/:name', ({ query, body, params }) => ({
    value: query[params.name] ?? body[params.name],
  }))
  router.post('/files', ({ files }) => ({
    sizes: Object.values(files).flatMap((list) => list.map(({ size }) => size)),
  }))
  router.post('/content', ({ files }) => ({ content: readFileSync(files.f[0].path, 'latin1') }))
}

describe.each([
  ['a query in Latin-1', '?id=7&city=caf%E9', JSON_TYPE, '{}'],
  ['a query with a bare percent sign', '?id=7&city=foo%bar', JSON_TYPE, '{}'],
  ['a form in windows-1252', '', FORM, 'id=7&city=caf%E9+%80'],
  ['the same, not escaped', '', FORM, latin1('id=7&city=caf\xE9')],
  [
    'the same, as multipart',
    '',
    MULTIPART,
    latin1(multipart(field('id', '7'), field('city', 'caf\xE9'))),
  ],
])('%s', (_, query, type, body) => {
  test('fails only where the field is read', async () => {
    const app = await echoApp({}, routes)
    expect(await app.send(type, body, { path: `/pick/id${query}` })).toEqual({
      status: 200,
      value: '7',
    })
    expect(await app.send(type, body, { path: `/pick/city${query}` })).toMatchObject(
      refusal(400, 'field "city"'),
    )
  })

  test('fails validation only where the field is declared or kept', async () => {
    const passing = [
      define({ id: { type: 'integer' } }),
      Joi.object({ id: Joi.number() }),
      z.object({ id: z.number() }),
    ]
    const failing = [
      define({ city: { type: 'string' } }),
      Joi.object({ city: Joi.string() }),
      Joi.object({ id: Joi.number() }).unknown(),
      z.looseObject({ id: z.number() }),
    ]
    const app = await echoApp({}, (router) => {
      passing.forEach((request, at) => router.post(`/passing/${at}`, ({ dto }) => dto, { request }))
      failing.forEach((request, at) => router.post(`/failing/${at}`, () => ({}), { request }))
    })
    for (const at of passing.keys()) {
      expect(await app.send(type, body, { path: `/passing/${at}${query}` })).toEqual({
        status: 200,
        id: 7,
      })
    }
    for (const at of failing.keys()) {
      expect(await app.send(type, body, { path: `/failing/${at}${query}` })).toMatchObject(
        refusal(400, '"city"'),
      )
    }
  })
})

test('a filter can name the charset that a webhook leaves out', async () => {
  const windows1252 = (ctx, next) => {
    ctx.req.headers['content-type'] += '; charset=windows-1252'
    return next()
  }
  const app = await echoApp({}, (router) =>
    router.post('/hook', ({ body }) => body, { filters: [windows1252] }),
  )
  expect(await app.send(FORM, 'city=caf%E9+%80', { path: '/hook' })).toEqual({
    status: 200,
    city: 'café €',
  })
})

test.each([
  [
    'bytes with no file name',
    field('f', JPEG, typed('image/jpeg')),
    { name: '', type: 'image/jpeg' },
  ],
  ['a Latin-1 file name', file('f', 'caf\xE9 \x80.jpg', JPEG), { name: 'café €.jpg' }],
  [
    'Content-MD5',
    field('f', JPEG, '; filename=a\r\nContent-MD5: Q2hlY2s=\r\nX_Id.2: 1'),
    { name: 'a' },
  ],
  [
    'base64',
    field('f', btoa(JPEG), '; filename=a\r\nContent-Transfer-Encoding: base64'),
    { name: 'a' },
  ],
])('%s gives a file', async (_, part, expected) => {
  const { body, files } = await (
    await echoApp()
  ).send(MULTIPART, latin1(multipart(part, field('a', '1'))))
  expect(body).toEqual({ a: '1' })
  expect(files).toMatchObject({ f: [{ ...expected, content: JPEG, size: JPEG.length }] })
})

test('a valid name beside a Latin-1 file name is kept, and one that is not valid fails when it is read', async () => {
  const app = await echoApp({}, routes)
  const { files } = await app.send(MULTIPART, latin1(multipart(file('\xC3\xA9', '\xE9', 'a'))))
  expect(files).toMatchObject({ é: [{ name: 'é' }] })
  const form = latin1(multipart(field('\xE9', 'a'), field('id', '7')))
  expect(await app.send(MULTIPART, form, { path: '/pick/id' })).toMatchObject({ value: '7' })
  expect(await app.send(MULTIPART, form, { path: '/pick/é' })).toMatchObject(
    refusal(400, 'name of the form field'),
  )
})

test.each([
  ['no type', '', 1],
  ['no type, past the limit of fields', '', 50_000],
  ['a type, past the limit of fields', typed('image/jpeg'), 50_000],
  ['an empty file name, past the limit of fields', '; filename=""', 50_000],
])('bytes with %s are a file', async (_, more, times) => {
  const app = await echoApp({ body_limit: '1kb' }, routes)
  const { content } = await app.send(
    MULTIPART,
    latin1(multipart(field('f', JPEG.repeat(times), more))),
    {
      path: '/content',
    },
  )
  expect(content).toBe(JPEG.repeat(times))
})

test('bytes with no file name meet the limits of files, and fields in another charset do not', async () => {
  const app = await echoApp({ max_files: 2, body_limit: '1kb', upload_limit: '4kb' }, routes)
  const send = (...parts) => app.send(MULTIPART, latin1(multipart(...parts)), { path: '/files' })
  const [bytes, text] = [field('f', JPEG, typed('image/jpeg')), field('t', '\xE9')]
  expect(await send(bytes, bytes, bytes)).toMatchObject(refusal(413, 'max_files'))
  expect(await send(field('f', JPEG.repeat(700)))).toMatchObject(refusal(413, 'upload_limit'))
  expect(await send(text, text, text, bytes, bytes)).toEqual({ status: 200, sizes: [1, 1, 6, 6] })
})
