import {
  Auth,
  PasswordHasher,
  UserProvider,
  hashPassword,
  needsRehash,
  scryptHasher,
  verifyPassword,
} from 'myelin/auth'
import { renderHtml } from 'myelin/mvc'
import { testApp } from '../support/project.js'

function appWith(id, value, routes = undefined) {
  return testApp(
    { 'resources/views/name.hbs': '{{@user.name}}' },
    {
      config: { plugins: { auth: true, session: true } },
      rebind(container) {
        container.bind(UserProvider).toConstantValue({ findById: () => null })
        container.rebind(id).toConstantValue(value)
      },
      routes,
    },
  )
}

describe('PasswordHasher', () => {
  const plainHasher = (hashed = []) => ({
    hash: async (plain) => (hashed.push(plain), `plain:${plain}`),
    verify: async (plain, hash) =>
      hash.startsWith('plain:') ? hash === `plain:${plain}` : scryptHasher.verify(plain, hash),
    needsRehash: (hash) => !hash.startsWith('plain:'),
  })

  test('serves the three functions in a scope, and scrypt serves them outside', async () => {
    const app = await appWith(PasswordHasher, plainHasher(), (router) =>
      router.get('/', () => hashPassword('a')),
    )
    await app.client.get('/').expect('plain:a')
    const old = await hashPassword('a')
    expect([old.slice(0, 8), needsRehash(old)]).toEqual(['$scrypt$', false])
    const answers = await app.inScope('command', async () => [
      await verifyPassword('a', 'plain:a'),
      await verifyPassword('b', 'plain:a'),
      await verifyPassword('a', old),
      needsRehash(old),
    ])
    expect(answers).toEqual([true, false, true, true])
  })

  test('hashes for an account with no hash, and never accepts what is not text', async () => {
    const hashed = []
    const app = await appWith(PasswordHasher, plainHasher(hashed))
    const answers = await app.inScope('job', () =>
      Promise.all([verifyPassword('a', null), verifyPassword(undefined, 'plain:')]),
    )
    expect([answers, hashed]).toEqual([[false, false], ['a']])
  })

  test('that calls the functions back gets an error, not an endless loop', async () => {
    const hash = async (plain) => hashPassword(await plain)
    const app = await appWith(PasswordHasher, { ...scryptHasher, hash })
    await expect(app.inScope('job', () => hashPassword('a'))).rejects.toThrow('Use scryptHasher')
  })

  test('is scrypt while the plugin is off', async () => {
    const app = await testApp()
    expect(await app.inScope('job', () => hashPassword('a'))).toMatch(/^\$scrypt\$/)
  })
})

test('Auth: Auth.of(), the filters and @user go by the replacement', async () => {
  let user = { id: 1, name: 'Ann' }
  const app = await appWith(Auth, { user: () => user, findUser: async () => user }, (router) => {
    router.get('/me', (request) => Auth.of(request).user().name, 'auth')
    router.get('/login', () => 'form', 'guest')
    router.get('/name', () => renderHtml(200, {}, 'name', false))
  })
  await app.client.get('/me').expect(200, 'Ann')
  await app.client.get('/login').expect(302)
  await app.client.get('/name').expect(200, 'Ann')
  user = null
  await app.client.get('/me').expect(401)
  await app.client.get('/login').expect(200)
})
