import fc from 'fast-check'
import { Session } from 'myelin/session'
import { Seal } from '../../../plugins/session/cookies/seal.js'
import { SECRET, cookieOf, sessionApp, withCookie } from './support.js'

const NEWER = 'b83a59d0c47e12f6a09d3e5c718b24f6d1a7c039'
const PRODUCTION = { NODE_ENV: 'production' }
const lineOf = async (request) => (await request).headers['set-cookie'][0]

test('the cookie is HttpOnly and SameSite, hides its content, and leaves other cookies alone', async () => {
  const both = (request) => (
    request.ctx.cookies.set('theme', 'dark'),
    Session.of(request).set('name', 'Lovelace')
  )
  const { client } = await sessionApp({ routes: (router) => router.get('/', both) })
  const [theme, line] = (await client.get('/')).headers['set-cookie']
  expect(theme).toMatch(/^theme=dark/)
  expect(line).toMatch(
    /^myelin_session=v1\.[\w-]+; Max-Age=259(2000|199\d); Path=\/; HttpOnly; SameSite=Lax$/,
  )
  expect(Buffer.from(line.split(/[.;]/)[1], 'base64url').toString()).not.toContain('Lovelace')
})

test.each([
  ['behind a trusted proxy', true, { config: { server: { trusted_proxies: ['127.0.0.1'] } } }],
  ['on the word of any other peer', false, {}],
  ['by config', true, { session: { secure: true } }],
  [
    'for an HTTPS server.url',
    true,
    { config: { server: { url: 'https://shop.test' } }, env: PRODUCTION },
  ],
  ['for an HTTPS server.url in tests', false, { config: { server: { url: 'https://shop.test' } } }],
  ['for a __Host- name', true, { session: { cookie_name: '__Host-id' } }],
  ['for same_site: none', true, { session: { same_site: 'none' } }],
])('Secure %s: %s', async (_, isSecure, options) => {
  const { client } = await sessionApp(options)
  const line = await lineOf(client.get('/set/a/1').set('X-Forwarded-Proto', 'https'))
  expect(line.endsWith('; Secure')).toBe(isSecure)
})

test('the domain and SameSite can be set', async () => {
  const { client } = await sessionApp({
    session: { cookie_domain: 'shop.test', same_site: 'Strict' },
  })
  expect(await lineOf(client.get('/set/a/1'))).toContain(
    '; Domain=shop.test; HttpOnly; SameSite=Strict',
  )
})

test('a damaged or foreign cookie is no session, and the visitor can start another', async () => {
  const [app, other] = await Promise.all([sessionApp(), sessionApp({ session: { secret: NEWER } })])
  const good = cookieOf(await app.client.get('/set/a/1'))
  const foreign = cookieOf(await other.client.get('/set/a/1'))
  const junk = ['', 'v1.', '%', '"', 'eyJhIjoxfQ=='].map((value) => `myelin_session=${value}`)
  for (const cookie of [foreign, good.slice(0, -4), good.replace('v1.', 'v2.'), ...junk]) {
    await withCookie(app, cookie, '/get/a').expect(200, {})
    await withCookie(app, cookieOf(await withCookie(app, cookie, '/set/a/2')), '/get/a').expect({
      value: '2',
    })
  }
})

test('a seal opens what it closed, and nothing with a changed bit or of another purpose', () => {
  const [seal, other] = [new Seal([SECRET], 'one'), new Seal([SECRET], 'two')]
  const property = fc.property(fc.uint8Array(), fc.nat(), (bytes, bit) => {
    const text = seal.close(Buffer.from(bytes))
    expect([...seal.open(text).bytes]).toEqual([...bytes])
    expect(other.open(text)).toBeUndefined()
    const changed = Buffer.from(text.slice(3), 'base64url')
    changed[(bit >> 3) % changed.length] ^= 1 << (bit % 8)
    expect(seal.open(`v1.${changed.toString('base64url')}`)).toBeUndefined()
  })
  fc.assert(property)
})

test('a list of secrets moves sessions to the first', async () => {
  const before = await sessionApp()
  const during = await sessionApp({
    session: { secret: undefined },
    env: { ...PRODUCTION, SESSION_SECRET: `${NEWER},${SECRET}` },
  })
  const after = await sessionApp({ session: { secret: NEWER } })
  const old = cookieOf(await before.client.get('/set/a/1'))
  const moved = cookieOf(await withCookie(during, old, '/get/a').expect({ value: '1' }))
  await withCookie(after, moved, '/get/a').expect({ value: '1' })
  await withCookie(after, old, '/get/a').expect({})
})

test.each([
  [undefined, 'session.secret is needed in the production environment'],
  ['hunter2', 'session.secret is shorter than 32'],
  ['x'.repeat(40), 'looks like a placeholder'],
  ['please-change-me-before-going-to-production', 'looks like a placeholder'],
  [[SECRET, 'hunter2'], 'entry 2 of session.secret'],
])('production refuses the secret %j', async (secret, fault) => {
  const error = await sessionApp({ session: { secret }, env: PRODUCTION }).catch((error) => error)
  expect(error.message).toContain('E_SESSION_SECRET')
  expect(error.message).toContain(fault)
  expect(error.message).not.toContain('hunter2')
})

test.each(['development', 'test'])('%s needs no secret', async (NODE_ENV) => {
  const { client } = await sessionApp({ session: { secret: undefined }, env: { NODE_ENV } })
  await client.get('/set/a/1')
  await client.get('/get/a').expect({ value: '1' })
})

test.each([
  [{ same_site: 'none', secure: false }, 'session.secure cannot be false'],
  [{ cookie_name: '__Host-id', cookie_domain: 'shop.test' }, 'takes no session.cookie_domain'],
  [{ cookie_name: 'a; b' }, 'session.cookie_name'],
])('settings that browsers would refuse stop the boot: %j', async (session, fault) => {
  await expect(sessionApp({ session })).rejects.toThrow(fault)
})
