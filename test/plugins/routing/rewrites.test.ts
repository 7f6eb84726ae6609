import { testApp } from '../../support/project.js'

const rewriting = (rules) =>
  testApp(
    { 'config/routing.yaml': `rewrites: ${rules}` },
    {
      routes: (router) =>
        router
          .get('/', () => 'root')
          .get('/pages/:page', ({ params, query, ctx }) => [params.page, query, ctx.originalUrl]),
    },
  )

test('a rewrite wins over a route, keeps the query, is logged, and is no redirect', async () => {
  const { client, logs } = await rewriting(
    '{ /: /pages/home, /index.php: /pages/old, /café: /pages/thé }',
  )
  await client.get('/?a=1').expect(200, ['home', { a: '1' }, '/?a=1'])
  await client.get('/index.php').expect(200, ['old', {}, '/index.php'])
  await client.get('/caf%c3%a9').expect(200, ['thé', {}, '/caf%c3%a9'])
  expect(logs).toContainEqual(
    expect.objectContaining({ level: 20, msg: 'Rewrote / to /pages/home' }),
  )
})

test('a rewrite is exact, and applies once', async () => {
  const { client } = await rewriting('{ /blog: /pages/a, /pages/a: /pages/b }')
  await client.get('/blog').expect(['a', {}, '/blog'])
  for (const url of ['/blog/1', '/blog/', '/Blog']) await client.get(url).expect(404)
})

test('an environment adds rewrites of its own', async () => {
  const files = { 'config/environments/test.yaml': 'routing: { rewrites: { /a: /b } }' }
  const { client } = await testApp(files, { routes: (router) => router.get('/b', () => 'b') })
  await client.get('/a').expect(200, 'b')
})

test.each(['{ blog: /a }', '{ /a: b }', '{ /a: "/b?c=1" }'])('%s fails the boot', async (rules) => {
  await expect(rewriting(rules)).rejects.toThrow(/routing.yaml:1: routing.rewrites.* path/)
})

test('an accent that was saved as a character of its own matches the usual spelling', async () => {
  const { client } = await testApp(
    { 'config/routing.yaml': 'rewrites: { /the\u0301: /caf\u00E9 }' },
    { routes: (router) => router.get('/cafe\u0301', () => 'open') },
  )
  for (const path of ['/caf%C3%A9', '/th%C3%A9']) await client.get(path).expect(200, 'open')
})
