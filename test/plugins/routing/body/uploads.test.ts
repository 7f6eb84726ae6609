import { randomBytes } from 'node:crypto'
import { existsSync, readFileSync, renameSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { eventually } from '../../../support/process.js'
import { project } from '../../../support/project.js'
import { MULTIPART, chunk, echoApp, field, file, multipart, refusal } from './echo-app.js'

const encodedAs = (coding) => `\r\nContent-Transfer-Encoding: ${coding}`

test('reads the fields and files of FormData, in order and byte for byte', async () => {
  const large = randomBytes(700_000)
  const form = new FormData()
  form.append('post[title]', 'Smörgås & 100%25')
  form.append('photos[]', new Blob([large], { type: 'image/png' }), '日本 "1".png')
  form.append('photos', new Blob([]), 'empty.bin')
  const { body, files } = await (await echoApp()).send(undefined, form)
  expect(body).toEqual({ post: { title: 'Smörgås & 100%25' } })
  expect(files.photos).toEqual([
    {
      name: '日本 "1".png',
      type: 'image/png',
      size: large.length,
      content: large.toString('latin1'),
    },
    { name: 'empty.bin', type: 'application/octet-stream', size: 0, content: '' },
  ])
})

test.each([
  ['a typed field', field('a', 'é', '\r\nContent-Type: text/plain'), { a: 'é' }],
  ['an 8bit field', field('a', 'é', '\r\nContent-Transfer-Encoding: 8bit'), { a: 'é' }],
  ['a binary field', field('a', 'é', '\r\nContent-Transfer-Encoding: binary'), { a: 'é' }],
  [
    'a charset of its own',
    field('a', 'é', '\r\nContent-Type: text/plain; charset=latin1'),
    { a: 'Ã©' },
  ],
  ['a bare name', 'content-disposition:form-data;name=a\r\n\r\n1', { a: '1' }],
  ['base64', field('a', 'w6\r\nk=', encodedAs('BASE64')), { a: 'é' }],
  ['quoted-printable', field('a', '=C3=\r\n=a9 =3D=', encodedAs('quoted-printable')), { a: 'é =' }],
  ['a folded header', 'Content-Disposition: form-data;\r\n name="a"\r\n\r\n1', { a: '1' }],
  ['headers alone', 'Content-Disposition: form-data; name="a"\r\n', { a: '' }],
  [
    'text that is typed as bytes',
    field('a', 'é', '\r\nContent-Type: application/octet-stream'),
    { a: 'é' },
  ],
  ['an empty file input', file('a', '', ''), {}],
])('reads %s', async (_, part, expected) => {
  const { body, files } = await (await echoApp()).send(MULTIPART, multipart(part))
  expect({ body, files }).toEqual({ body: expected, files: {} })
})

test.each([
  ['filename="../../a.txt"', 'a.txt'],
  ['filename="C:\\Users\\me\\a.txt"', 'a.txt'],
  ['filename="a; name=b.txt"', 'a; name=b.txt'],
  ['filename="a\\"b.txt"', 'a"b.txt'],
  ["filename=e.txt; filename*=utf-8''%C3%A9.txt", 'é.txt'],
  ["filename*=ISO-8859-1'fr'%E9.txt", 'é.txt'],
  ["filename=e.txt; filename*=utf-8''%E9.txt", 'e.txt'],
  ["filename=e.txt; filename*=klingon''%E9.txt", 'e.txt'],
  ['filename*0*=utf-8\'\'%C3;\r\n filename*1*=%A9; filename*2="%41.txt"', 'é%41.txt'],
  ['filename=""', ''],
])('names a file sent with %s', async (parameter, name) => {
  const { files } = await (
    await echoApp()
  ).send(MULTIPART, multipart(field('f', 'x', `; ${parameter}`)))
  expect(files).toMatchObject({ f: [{ name, content: 'x' }] })
})

test('takes a boundary that holds the name of another type', async () => {
  const body = multipart(field('a', '1')).replaceAll('edge', 'json-urlencoded')
  expect(
    (await (await echoApp()).send('multipart/form-data; boundary="json-urlencoded"', body)).body,
  ).toEqual({
    a: '1',
  })
})

test('reads a body that arrives byte by byte', async () => {
  const socket = await (await echoApp()).begin('/item', MULTIPART)
  const body = multipart(
    field('é', '日本'),
    field('_method', 'PUT'),
    file('f', 'é.txt', 'a\r\n--edg\r\nb'),
  )
  for (const byte of Buffer.from(body)) {
    await new Promise((sent) =>
      socket.write(chunk(String.fromCharCode(byte)), 'latin1', () => setImmediate(sent)),
    )
  }
  socket.write(chunk(''))
  expect(JSON.parse((await socket.answer(/}]}}$/)).split('\r\n\r\n')[1])).toMatchObject({
    method: 'PUT',
    body: { é: '日本' },
    files: { f: [{ name: 'é.txt', content: 'a\r\n--edg\r\nb' }] },
  })
})

test.each([
  ['no boundary', 'multipart/form-data', 'a', 400, 'boundary'],
  ['another boundary', `${MULTIPART}2`, multipart(field('a', '1')), 400, 'damaged'],
  ['a cut file', MULTIPART, `--edge\r\n${file('a', 'a', 'abc')}`, 400, 'incomplete'],
  [
    'a cut between parts',
    MULTIPART,
    `--edge\r\n${field('a', '1')}\r\n--edge\r\n`,
    400,
    'incomplete',
  ],
  ['a nameless part', MULTIPART, multipart('Content-Type: text/plain\r\n\r\na'), 400, 'no name'],
  [
    'bytes that are not UTF-8',
    MULTIPART,
    Buffer.from(multipart(field('a', 'é')), 'latin1'),
    400,
    'field "a"',
  ],
  [
    'an unknown transfer encoding',
    MULTIPART,
    multipart(field('a', 'a', encodedAs('uuencode'))),
    415,
    'uuencode',
  ],
  [
    'damaged base64',
    MULTIPART,
    multipart(field('a', 'Y*Q=', encodedAs('base64'))),
    400,
    '"a" is not valid base64',
  ],
  [
    'cut base64',
    MULTIPART,
    multipart(field('a', 'YWJjZ', encodedAs('base64'))),
    400,
    '"a" is not valid base64',
  ],
  [
    'a broken escape',
    MULTIPART,
    multipart(field('a', '1=2 ', encodedAs('quoted-printable'))),
    400,
    'quoted-printable',
  ],
  [
    'a cut escape',
    MULTIPART,
    multipart(field('a', '1=2', encodedAs('quoted-printable'))),
    400,
    'quoted-printable',
  ],
  [
    'content among the headers',
    MULTIPART,
    multipart(field('a', '', '\r\nsome text')),
    400,
    'no header',
  ],
  [
    'headers with no end',
    MULTIPART,
    multipart('Content-Disposition: form-data; name=a'),
    400,
    'do not end',
  ],
  ['bare line feeds', MULTIPART, multipart(field('a', '1')).replaceAll('\r', ''), 400, 'CRLF'],
  ['__proto__ as a field', MULTIPART, multipart(field('__proto__[admin]', '1')), 400, '__proto__'],
  ['__proto__ as a file', MULTIPART, multipart(file('__proto__', 'a', '1')), 400, '__proto__'],
])('refuses %s', async (_, type, body, status, words) => {
  const app = await echoApp()
  for (const path of ['/echo', '/item'])
    expect(await app.send(type, body, { path })).toMatchObject(refusal(status, words))
})

test('refuses a compressed upload', async () => {
  const headers = { 'Content-Encoding': 'gzip' }
  const answer = await (
    await echoApp()
  ).send(MULTIPART, gzipSync(multipart(field('a', '1'))), { headers })
  expect(answer).toMatchObject(refusal(415, 'gzip'))
})

test('a file that the action moved is kept', async () => {
  const kept = join(project(), 'kept')
  const keep = ({ files }) => {
    renameSync(files.f[0].path, kept)
    return { folder: join(files.f[0].path, '..') }
  }
  const app = await echoApp({}, (router) => router.post('/keep', keep))
  const { folder } = await app.send(MULTIPART, multipart(file('f', 'a', 'abc')), { path: '/keep' })
  await eventually(() => !existsSync(folder))
  expect(readFileSync(kept, 'utf8')).toBe('abc')
})
