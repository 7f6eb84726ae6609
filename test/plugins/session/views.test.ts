import { definePlugin } from 'myelin'
import { ViewData, Views, renderHtml } from 'myelin/mvc'
import { Session } from 'myelin/session'
import { ViewCacheHit, cached } from 'myelin/view-cache'
import { HTML, eachStorage, sessionApp } from './support.js'

const views = (pages) =>
  Object.fromEntries(
    Object.entries(pages).map(([name, text]) => [`resources/views/${name}.hbs`, text]),
  )
const tokenIn = ({ text }) => /name="_csrf" value="([\w-]+)"/.exec(text)[1]
const page = () => renderHtml(200, {}, 'page')
const accept = (router) => router.post('/', () => 'accepted', 'csrf')
const userData = definePlugin({
  name: 'user-data',
  register({ container }) {
    container
      .bind(ViewData)
      .toConstantValue({ name: 'name', value: (request) => Session.of(request).get('name') })
  },
})

eachStorage((start) => {
  test('a flash waits for a page that the visitor sees, and is shown once, as text', async () => {
    const { client } = await start({
      files: views({ page: '[{{@flash.notice}}]', 'http_codes/404': 'Lost {{@flash.notice}}' }),
      routes: (router) => router.get('/', page),
    })
    await client.get('/flash/%3Cb%3E')
    await client.get('/favicon.ico').expect(404)
    await client.get('/missing').set(HTML).expect(404, /^Lost/)
    await client.get('/get/a').expect(200)
    await client.head('/').expect(200)
    await client.get('/').set('Sec-Fetch-Dest', 'image').expect(200)
    await client.get('/').expect('[&lt;b&gt;]')
    await client.get('/').expect('[]')
  })

  test('a flash that its own request shows does not come again', async () => {
    const refuse = (request) => (
      Session.of(request).flash('notice', 'No'),
      renderHtml(401, {}, 'page')
    )
    const { client } = await start({
      files: views({ page: '[{{@flash.notice}}]' }),
      routes: (router) => router.get('/', page).get('/refuse', refuse),
    })
    await client.get('/refuse').expect(401, '[No]')
    await client.get('/').expect('[]')
  })

  test('an error page without a route knows the visitor, and its form works', async () => {
    const files = views({ 'http_codes/404': '{{@name}} {{csrfField}}' })
    const app = await start({ files, plugins: [userData], routes: accept })
    const shown = await app.client
      .get('/missing')
      .set(HTML)
      .expect(404)
      .expect('Cache-Control', 'private, no-cache')
    await app.client.post('/').set('X-CSRF-Token', tokenIn(shown)).expect('accepted')
    await app.client.get('/set/name/Ada')
    await app.client
      .get('/missing')
      .set(HTML)
      .expect(404, /^Ada </)
  })

  test.each([
    ['the layout', { page: '{{title}}', 'layouts/default': '{{content}} {{@name}} {{csrfField}}' }],
    ['the page', { page: '{{title}} {{@name}} <input name="_csrf" value="{{@csrfToken}}">' }],
  ])('two users of one cached view each see their own name and token in %s', async (_, pages) => {
    let [loads, hits] = [0, 0]
    const show = () =>
      renderHtml(
        200,
        cached('post', () => (loads++, { title: 'Post' })),
        'page',
      )
    const app = await start({
      files: views(pages),
      config: { cache: { storage: 'memory' } },
      plugins: [userData],
      routes: (router) => accept(router).get('/', show),
    })
    app.events.on(ViewCacheHit, () => hits++)
    const [ada, bob] = [app.newClient(), app.newClient()]
    await ada.get('/set/name/Ada')
    await bob.get('/set/name/Bob')
    for (const [own, other, name] of [
      [ada, bob, 'Ada'],
      [bob, ada, 'Bob'],
      [ada, bob, 'Ada'],
    ]) {
      const token = tokenIn(await own.get('/').expect(200, new RegExp(`^Post ${name} <`)))
      await own.post('/').set('X-CSRF-Token', token).expect(200)
      await other.post('/').set('X-CSRF-Token', token).expect(403)
    }
    expect({ loads, hits }).toEqual({ loads: 1, hits: 2 })
  })
})

test('the helpers work outside a request, and name a faulty argument', async () => {
  const files = views({
    page: '{{csrfField}}{{@flash.a}}{{old "a" "b"}}{{methodField "delete"}}',
    method: '{{methodField "<b>"}}',
    old: '{{old title}}',
  })
  const renderer = (await sessionApp({ files })).container.get(Views)
  expect(await renderer.render({ page: 'page' })).toBe(
    'b<input type="hidden" name="_method" value="DELETE">',
  )
  await expect(renderer.render({ page: 'method' })).rejects.toThrow(
    /method\.hbs.*methodField takes one of/,
  )
  await expect(renderer.render({ page: 'old' })).rejects.toThrow(/old\.hbs.*in quotes/)
})
