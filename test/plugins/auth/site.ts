import { Auth, UserProvider, createToken } from 'myelin/auth'
import { Session } from 'myelin/session'
import { testApp } from '../../support/project.js'

/** Ann has the id 1, and Bob has 2 and a token. `lookups` notes what the provider was asked. */
export async function site({ config = {}, files = {}, provider = {}, routes = () => {} } = {}) {
  const { token, digest } = createToken()
  const users = new Map([
    [1, { id: 1, name: 'Ann', password: 'first' }],
    [2, { id: 2, name: 'Bob', password: 'first', digest }],
  ])
  const lookups = []
  const userProvider = {
    async findById(id) {
      lookups.push(id)
      return users.get(id) ?? null
    },
    async findByToken(digest) {
      lookups.push(digest)
      return [...users.values()].find((user) => user.digest === digest)
    },
    ...provider,
  }
  const yaml = JSON.stringify({
    ...config,
    plugins: { auth: true, session: true, ...config.plugins },
  })
  const app = await testApp(
    { 'config/config.yaml': yaml, ...files },
    {
      rebind: (container) => container.bind(UserProvider).toConstantValue(userProvider),
      routes(router) {
        const name = (request) => Auth.of(request).user().name
        router.get('/me', name, 'auth').post('/me', name, 'auth').delete('/me', name, 'auth')
        router.get('/who', async (request) => (await Auth.of(request).findUser())?.name ?? 'guest')
        router.get('/login', () => 'form', 'guest')
        router.get('/intended', (request) => Auth.of(request).intendedUrl(request.query.next))
        router.get('/csrf', (request) => Session.of(request).csrfToken())
        router.post('/login/:id', (request) =>
          Auth.of(request).login(users.get(Number(request.params.id))),
        )
        router.post('/logout', (request) => Auth.of(request).logout())
        routes(router)
      },
    },
  )
  async function loggedIn(id) {
    const client = app.newClient()
    await client.post(`/login/${id}`).expect(204)
    return client
  }
  return { app, client: app.client, users, lookups, token, digest, loggedIn }
}

export const bearer = (token) => ({ Authorization: `Bearer ${token}` })
export const cookieOf = (response) => response.headers['set-cookie'][0].split(';')[0]
