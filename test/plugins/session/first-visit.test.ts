import { HttpServer } from 'myelin/http'
import { renderHtml } from 'myelin/mvc'
import { browserTest, openPage } from '../../support/browser.js'
import {
  cookieOf,
  describeRedis,
  eachStorage,
  gate,
  keysOf,
  redisOf,
  sessionApp,
  withCookie,
} from './support.js'

const routes = (router) => router.post('/', () => 'accepted', 'csrf')
const post = (client, token) => client.post('/').type('form').send({ _csrf: token })
const cookiesOf = (...responses) =>
  responses.flatMap(({ headers }) => headers['set-cookie'].map((line) => line.split(';')[0]))

/** Two requests without cookies, and what a browser holds after both answers. */
async function twoFirstTabs(app) {
  const [early, late] = [await app.newClient().get('/token'), await app.newClient().get('/token')]
  const [, ...held] = cookiesOf(early, late)
  return {
    tokens: [early.text, late.text],
    held,
    send: (token, cookies = held) => post(app.newClient(), token).set('Cookie', cookies.join('; ')),
  }
}

eachStorage((start) => {
  test('the forms of two first tabs both work, and no other token does', async () => {
    const app = await start({ routes })
    const { tokens, send } = await twoFirstTabs(app)
    for (const token of [...tokens, ...tokens]) await send(token).expect('accepted')
    await send((await app.newClient().get('/token')).text).expect(403)
    await send('').expect(403)
  })

  test("the other tab's token is refused from another origin, and after a login", async () => {
    const app = await start({ routes })
    const { tokens, held, send } = await twoFirstTabs(app)
    await send(tokens[0]).set('Sec-Fetch-Site', 'same-origin').expect(200)
    await send(tokens[0]).set('Sec-Fetch-Site', 'same-site').expect(403)
    const login = await withCookie(app, held.join('; '), '/regenerate')
    expect(cookiesOf(login).slice(1)).toEqual(
      Array(2).fill(expect.stringMatching(/^myelin_session_tab\d+=$/)),
    )
    for (const token of tokens) await send(token, [cookieOf(login), ...held]).expect(403)
  })

  test('a logout ends the first token', async () => {
    const { client } = await start({ routes })
    const { text: token } = await client.get('/token')
    await client.get('/destroy')
    await post(client, token).expect(403)
  })

  test('a dead cookie before the live one is passed over', async () => {
    const app = await start()
    const live = cookieOf(await app.newClient().get('/set/user/ada'))
    for (const dead of [
      'myelin_session=',
      'myelin_session=junk',
      live.slice(0, -4),
      `old_${live}x`,
    ]) {
      await withCookie(app, `${dead}; ${dead}; ${live}`, '/get/user').expect({ value: 'ada' })
    }
    await withCookie(app, 'myelin_session=junk; '.repeat(3) + live, '/get/user').expect({})
  })
})

test('a browser gathers a bounded number of cookies', async () => {
  const app = await sessionApp()
  const names = new Set()
  for (let count = 0; count < 70; count++)
    names.add(cookiesOf(await app.newClient().get('/token'))[1].split('=')[0])
  expect(names.size).toBe(64)
})

describeRedis('in Redis (needs TEST_REDIS_URL)', () => {
  const start = (options) =>
    sessionApp({ routes, session: { storage: 'redis', idle_timeout: 604_800 }, ...options })
  const minutesOf = async (app) => {
    const seconds = await Promise.all(
      (await keysOf(app)).map((key) => redisOf(app).run((client) => client.ttl(key))),
    )
    return seconds.map((each) => Math.ceil(each / 60))
  }
  const WEEK = 7 * 24 * 60

  test.each(['/token', '/flash/hello', '/set/auth.intended/page'])(
    'the session of %s is brief until its cookie comes back',
    async (path) => {
      const app = await start()
      await app.client.get(path)
      expect(await minutesOf(app)).toEqual([10])
      await app.client.get('/get/a')
      expect(await minutesOf(app)).toEqual([WEEK])
    },
  )

  test.each(['/set/a/1', '/regenerate'])('that of %s has its full time at once', async (path) => {
    const app = await start()
    await app.client.get(path)
    expect(await minutesOf(app)).toEqual([WEEK])
  })

  test('a form works after its brief session has gone', async () => {
    const app = await start()
    const { text: token } = await app.client.get('/token')
    const [key] = await keysOf(app)
    await redisOf(app).run((client) => client.del(key))
    await post(app.client, token).expect('accepted')
  })

  test('an ended session gives way to a live one, and a logout ends all that the browser sent', async () => {
    const app = await start()
    const cookies = []
    for (const name of ['ended', 'ada', 'bob'])
      cookies.push(cookieOf(await app.newClient().get(`/set/user/${name}`)))
    await withCookie(app, cookies[0], '/destroy')
    await withCookie(app, cookies.join('; '), '/get/user').expect({ value: 'ada' })
    await withCookie(app, cookies.join('; '), '/destroy')
    expect(await keysOf(app)).toEqual([])
  })
})

browserTest('in a browser, two tabs that open at once can both send their forms', async () => {
  const gates = [gate(), gate()]
  const show = async (request) => {
    await gates[request.params.tab].wait()
    return renderHtml(200, {}, 'form')
  }
  const app = await sessionApp({
    files: {
      'resources/views/form.hbs':
        '<form method="post" action="/">{{csrfField}}<button>Send</button></form>',
    },
    routes: (router) => routes(router).get('/form/:tab', show),
  })
  const context = await (await openPage()).context().browser().newContext()
  const tabs = [await context.newPage(), await context.newPage()]
  const loads = tabs.map((tab, at) => tab.goto(`${app.container.get(HttpServer).url}/form/${at}`))
  await Promise.all(gates.map(({ reached }) => reached))
  for (const { open } of gates) open()
  await Promise.all(loads)
  for (const tab of tabs) {
    const [response] = await Promise.all([tab.waitForNavigation(), tab.click('button')])
    expect(await response.text()).toBe('accepted')
  }
})
