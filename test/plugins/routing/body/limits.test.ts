import {
  FORM,
  JSON_TYPE,
  MULTIPART,
  chunk,
  echoApp,
  field,
  file,
  multipart,
  refusal,
} from './echo-app.js'

const LIMITS = {
  body_limit: '1kb',
  upload_limit: '4kb',
  max_files: 2,
  max_parameters: 5,
  max_depth: 3,
}
const text = (size) => 'a'.repeat(size)
const nested = (depth) => `a${'[b]'.repeat(depth - 1)}`
const times = (count, part) => multipart(...Array(count).fill(part))

test.each([
  ['body_limit', 'text/plain', 1024, text],
  ['body_limit', JSON_TYPE, 1024, (size) => `"${text(size - 2)}"`],
  ['body_limit', FORM, 1024, text],
  ['body_limit', MULTIPART, 983, (size) => multipart(field('a', text(size)))],
  [
    'upload_limit',
    MULTIPART,
    4096,
    (size) => multipart(file('a', 'a', text(96)), file('b', 'b', text(size - 96))),
  ],
  ['max_files', MULTIPART, 2, (count) => times(count, file('a', 'a.txt', 'a'))],
  ['max_parameters', FORM, 5, (count) => 'a[]=1&'.repeat(count)],
  ['max_parameters', MULTIPART, 5, (count) => times(count, field('a', '1'))],
  ['max_depth', JSON_TYPE, 3, (depth) => '['.repeat(depth) + ']'.repeat(depth)],
  ['max_depth', FORM, 3, (depth) => `${nested(depth)}=1`],
  ['max_depth', MULTIPART, 3, (depth) => multipart(field(nested(depth), '1'))],
])('server.%s holds exactly for %s', async (key, type, most, bodyOf) => {
  const app = await echoApp(LIMITS)
  expect(await app.send(type, bodyOf(most))).toMatchObject({ status: 200 })
  expect(await app.send(type, bodyOf(most + 1))).toMatchObject(refusal(413, `server.${key}`))
})

test.each([
  ['max_parameters', 'a=1&'.repeat(6)],
  ['max_depth', nested(4)],
])('server.%s holds for a query', async (key, query) => {
  const app = await echoApp(LIMITS)
  expect(await app.send(JSON_TYPE, '1', { path: `/echo?${query}` })).toMatchObject(
    refusal(400, `server.${key}`),
  )
})

test.each([JSON_TYPE, MULTIPART])(
  'refuses %s by its length, before any of it is sent',
  async (type) => {
    const socket = await (await echoApp(LIMITS)).begin('/echo', type, 10 ** 9)
    expect(await socket.answer(/server\.body_limit/)).toMatch(/^HTTP\/1.1 413/)
  },
)

test.each([
  ['text', 'text/plain', text(2000), /server\.body_limit/],
  ['file', MULTIPART, `--edge\r\n${file('a', 'a', text(4500))}`, /files are larger/],
  ['preamble', MULTIPART, text(6000), /server\.upload_limit plus/],
])('refuses an endless %s while it is being sent', async (_, type, start, words) => {
  const socket = await (await echoApp(LIMITS)).begin('/echo', type)
  socket.write(chunk(start))
  expect(await socket.answer(words)).toMatch(/^HTTP\/1.1 413/)
})

test.each([
  ['body_limit', 'text/plain', 1024 ** 2, text],
  ['upload_limit', MULTIPART, 50 * 1024 ** 2, (size) => multipart(file('a', 'a', text(size)))],
  ['max_files', MULTIPART, 20, (count) => times(count, file('a', 'a.txt', 'a'))],
  ['max_parameters', MULTIPART, 5000, (count) => times(count, field('rows[]', '1'))],
  ['max_depth', JSON_TYPE, 32, (depth) => '['.repeat(depth) + ']'.repeat(depth)],
])('the default of server.%s holds exactly', async (key, type, most, bodyOf) => {
  const app = await echoApp({}, (router) => router.post('/quiet', () => ({})))
  expect(await app.send(type, bodyOf(most), { path: '/quiet' })).toEqual({ status: 200 })
  expect(await app.send(type, bodyOf(most + 1), { path: '/quiet' })).toMatchObject(
    refusal(413, `server.${key}`),
  )
})

test('refuses oversized part headers and very deep nesting at the default limits', async () => {
  const app = await echoApp()
  expect(await app.send(MULTIPART, multipart(field(text(9000), '')))).toMatchObject(
    refusal(413, 'headers'),
  )
  expect(await app.send(JSON_TYPE, '['.repeat(4e5) + ']'.repeat(4e5))).toMatchObject(
    refusal(413, 'max_depth'),
  )
  expect(await app.send(FORM, nested(3e5))).toMatchObject(refusal(413, 'max_depth'))
})

test.each(
  [
    ['text/plain', text(3e6)],
    [MULTIPART, multipart(file('a', 'a', text(3e6)))],
  ].map(([type, body]) => ({ type, body })),
)('the connection serves on after too much $type', async ({ type, body }) => {
  const socket = await (await echoApp(LIMITS)).begin('/echo', type)
  socket.write(`${chunk(body)}${chunk('')}GET /item HTTP/1.1\r\nHost: localhost\r\n\r\n`)
  expect(await socket.answer(/"method":"GET"/)).toMatch(/^HTTP\/1.1 413/)
})
