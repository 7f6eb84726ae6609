import {
  FORM,
  JSON_TYPE,
  MULTIPART,
  echo,
  echoApp,
  field,
  file,
  multipart,
  refusal,
} from './echo-app.js'

const path = '/item'
const guarded = (router) => router.delete('/guarded', echo, { filters: [(ctx) => ctx.throw(403)] })

describe.each([
  [FORM, (method) => `a=1&_method=${method}`],
  [
    MULTIPART,
    (method) => multipart(field('a', '1'), field('_method', method), file('f', 'a', 'abc')),
  ],
])('%s', (type, formOf) => {
  test.each(['PUT', 'patch', 'Delete', 'POST', ''])(
    '_method=%s chooses the route',
    async (asked) => {
      const answer = await (await echoApp()).send(type, formOf(asked), { path })
      expect(answer).toMatchObject({ method: asked.toUpperCase() || 'POST', body: { a: '1' } })
    },
  )

  test('refuses another method, and one that the path lacks', async () => {
    const app = await echoApp({}, guarded)
    expect(await app.send(type, formOf('GET'), { path })).toMatchObject(
      refusal(400, 'PUT, PATCH, DELETE'),
    )
    expect(await app.send(type, formOf('DELETE'))).toMatchObject(
      refusal(400, 'a method of this path'),
    )
    expect(await app.send(type, formOf('PUT'), { path: '/guarded' })).toMatchObject({ status: 405 })
  })

  test('runs the filters of the chosen route', async () => {
    const app = await echoApp({}, guarded)
    expect(await app.send(type, formOf('DELETE'), { path: '/guarded' })).toMatchObject({
      status: 403,
    })
  })

  test('counts only in a POST, and an empty form stays a POST', async () => {
    const app = await echoApp()
    expect(await app.send(type, formOf('DELETE'), { path, method: 'PUT' })).toMatchObject({
      method: 'PUT',
    })
    expect(await app.send(type, '', { path })).toMatchObject({ method: 'POST' })
  })
})

test('is not read from JSON, the query, or the text of another field', async () => {
  const app = await echoApp()
  const lookalike = multipart(field('note', `${field('_method', 'DELETE')}\r\nmore`))
  expect(await app.send(JSON_TYPE, '{"_method":"PUT"}', { path })).toMatchObject({ method: 'POST' })
  expect(await app.send(FORM, 'a=1', { path: '/item?_method=PUT' })).toMatchObject({
    method: 'POST',
  })
  expect(await app.send(MULTIPART, lookalike, { path })).toMatchObject({ method: 'POST' })
})

test('is found after text that looks like a file, and after an empty file input', async () => {
  const body = multipart(
    field('note', '; filename="a"'),
    file('f', '', ''),
    field('_method', 'PUT'),
  )
  expect(await (await echoApp()).send(MULTIPART, body, { path })).toMatchObject({ method: 'PUT' })
})

test('is refused as a list, or too late in an upload', async () => {
  const app = await echoApp()
  expect(await app.send(FORM, '_method[]=PUT', { path })).toMatchObject(refusal(400, '_method'))
  for (const before of [file('f', 'a', 'abc'), field('long', 'a'.repeat(70_000))]) {
    const body = multipart(before, field('_method', 'PUT'))
    expect(await app.send(MULTIPART, body, { path })).toMatchObject(
      refusal(400, 'before the files'),
    )
  }
})

test('the connection serves on after an upload that a filter refused', async () => {
  const body = multipart(field('_method', 'DELETE'), file('f', 'a', 'a'.repeat(3e6)))
  const socket = await (await echoApp({}, guarded)).begin('/guarded', MULTIPART, body.length)
  socket.write(`${body}GET /item HTTP/1.1\r\nHost: localhost\r\n\r\n`)
  expect(await socket.answer(/"method":"GET"/)).toMatch(/^HTTP\/1.1 403/)
})
