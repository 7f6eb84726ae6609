import { createHash } from 'node:crypto'
import Joi from 'joi'
import { HttpError, HttpServer } from 'myelin/http'
import { renderHtml } from 'myelin/mvc'
import { browserTest, openPage } from '../../support/browser.js'
import { eventually } from '../../support/process.js'
import {
  HTML,
  clock,
  cookieOf,
  describeRedis,
  eachStorage,
  keysOf,
  sessionApp,
  withCookie,
} from './support.js'

const schema = Joi.object({
  title: Joi.string().min(3).required(),
  password: Joi.string().pattern(/\d/),
})
/** Text that does not compress. */
const LONG = Array.from({ length: 500 }, (_, at) =>
  createHash('sha256').update(`${at}`).digest('hex'),
).join(' ')

function formApp(template, { errors = undefined, ...options } = {}) {
  const show = () => renderHtml(200, { post: { title: 'Stored' } }, 'form')
  const refuse = () => Promise.reject(new HttpError(422, 'No.', { errors }))
  const routes = (router) => {
    router.get('/new', show).get('/other', show).post('/refuse', refuse)
    router.post('/posts', () => 'saved', { request: schema })
  }
  return { files: { 'resources/views/form.hbs': template }, routes, ...options }
}
const urlOf = (app) => app.container.get(HttpServer).url
const post = (app, path = '/posts') =>
  app.client
    .post(path)
    .set(HTML)
    .set('Referer', `${urlOf(app)}/new?draft=1`)
const submit = (app, form, path) => post(app, path).type('form').send(form)

eachStorage((start) => {
  test('a failed form returns to its page, once, with its errors and its input as text', async () => {
    const app = await start(formApp('{{old "title" post.title}}|{{@errors.title}}'))
    await submit(app, { title: '<' }).expect(303).expect('Location', '/new?draft=1')
    await app.client.get('/favicon.ico').expect(404)
    await app.client.get('/other').expect('Stored|')
    await app.newClient().get('/new').expect('Stored|')
    await app.client
      .get('/new?draft=1')
      .expect('&lt;|length must be at least 3 characters long')
      .expect('Cache-Control', 'private, no-cache')
    await app.client.get('/new').expect('Stored|')
  })
})

test('a multipart form returns too, and a field that was emptied stays empty', async () => {
  const app = await sessionApp(formApp('[{{old "title" post.title}}]'))
  await post(app).field('title', '').attach('photo', Buffer.from('x'), 'a.png').expect(303)
  await app.client.get('/new').expect('[]')
})

test('a thrown 422 returns, with nested fields and lists', async () => {
  const errors = { 'address.city': ['is unknown', 'second'], 'tags.1': ['is taken'] }
  const template = [
    '{{old "address.city"}} {{old "address[city]"}} {{#each (old "tags")}}{{this}}{{/each}} {{old "constructor" "-"}}',
    '{{@errors.[address.city]}}, {{@errors.tags}}, {{#each @errors}}{{@key}};{{/each}}',
  ]
  const app = await sessionApp(formApp(template.join('|'), { errors }))
  await submit(app, 'address[city]=Oslo&tags[]=a&tags[]=b', '/refuse').expect(303)
  await app.client.get('/new').expect('Oslo Oslo ab -|is unknown, is taken, address.city;tags.1;')
})

test('passwords and other secrets are left out, of the messages too', async () => {
  const secret = [
    'password',
    'password_confirmation',
    'newPassword2',
    'user[pass]',
    'api-key',
    '_csrf',
    'taxId',
  ]
  const ordinary = ['passenger', 'shipping', 'secretary']
  const template =
    [...secret, ...ordinary].map((name) => `{{old "${name}"}}`).join('') + '{{@errors.password}}'
  const app = await sessionApp(formApp(template, { session: { secret_fields: ['tax_id'] } }))
  const form = [
    ...secret.map((name) => `${name}=hunter`),
    ...ordinary.map((name) => `${name}=kept `),
  ]
  await submit(app, form.join('&')).expect(303)
  const { text } = await app.client.get('/new').expect(/^kept kept kept .*fails to match/)
  expect(text).not.toContain('hunter')
})

test('API clients, and a 422 without errors, keep their answer', async () => {
  const app = await sessionApp(formApp(''))
  await submit(app, { title: '' })
    .set('Accept', '*/*')
    .expect(422)
    .expect('Content-Type', /problem/)
  await post(app).send({ title: '' }).expect(422)
  await submit(app, { title: '' }, '/refuse').expect(422, /No\./)
})

test('without a local Referer there is no redirect, and the page says what to do', async () => {
  const app = await sessionApp(formApp(''))
  const local = urlOf(app)
  for (const referer of [
    '',
    'junk',
    '//other.test/new',
    '/\\other.test',
    '/.//other.test',
    'https://other.test/new',
    `${local}//other.test`,
    `${local}/\\other.test`,
  ]) {
    await submit(app, {})
      .set('Referer', referer)
      .expect(422, /Go back to the form.*title is required/)
  }
})

test('the server forgets a failed form after five minutes', async () => {
  const app = await sessionApp(formApp('[{{old "title"}}]'))
  const pass = clock()
  const cookie = cookieOf(await submit(app, { title: 'a' }))
  await withCookie(app, cookie, '/new').expect('[a]')
  pass(300)
  await withCookie(app, cookie, '/new').expect('[]')
})

test('input larger than a cookie returns if it compresses', async () => {
  const app = await sessionApp(formApp('{{old "body"}}'))
  const body = 'Ein längerer Absatz. '.repeat(1000)
  await submit(app, { body }).expect(303)
  await app.client.get('/new').expect(body)
})

test('input over 64 KB does not return, however well it compresses', async () => {
  const app = await sessionApp(formApp(''))
  await submit(app, { body: 'a'.repeat(65_000) }).expect(303)
  await submit(app, { body: 'a'.repeat(66_000) }).expect(422, /Go back to the form/)
})

test('a dead cookie before the live one is passed over', async () => {
  const app = await sessionApp(formApp('{{old "title"}}'))
  const live = cookieOf(await submit(app, { title: 'a' }))
  await withCookie(app, `myelin_session_form=v1.dead; ${live}`, '/new').expect('a')
})

describeRedis('with Redis (needs TEST_REDIS_URL)', () => {
  test('input too large for a cookie returns, and is then removed', async () => {
    const app = await sessionApp(formApp('{{old "body"}}', { session: { storage: 'redis' } }))
    await submit(app, { body: LONG }).expect(303)
    expect(await keysOf(app)).toHaveLength(1)
    await app.client.get('/new').expect(LONG)
    await eventually(async () => (await keysOf(app)).length === 0)
  })

  test('a visitor has one key, whatever is sent, and a field of 990 KB is not stored', async () => {
    const app = await sessionApp(formApp('{{old "body"}}', { session: { storage: 'redis' } }))
    const formKeys = async () => (await keysOf(app)).filter((key) => key.includes('session-form:'))
    await submit(app, { body: LONG.repeat(30) }).expect(422, /Go back to the form/)
    expect(await formKeys()).toEqual([])
    for (const round of [1, 2, 3]) await submit(app, { body: LONG + round }).expect(303)
    expect(await formKeys()).toHaveLength(1)
    await app.client.get('/new').expect(LONG + 3)

    const headers = {
      ...HTML,
      Referer: '/new',
      Cookie: cookieOf(await app.newClient().get('/token')),
    }
    const withoutFormCookie = () =>
      app.newClient().post('/posts').set(headers).type('form').send({ body: LONG })
    await Promise.all([1, 2, 3].map(() => withoutFormCookie().expect(303)))
    expect(await formKeys()).toHaveLength(1)
  })
})

browserTest(
  'in a browser a short form returns filled in, and one with no room is still there on going back',
  async () => {
    const form = `<form method="post" action="/posts">{{csrfField}}<p>{{@errors.title}}</p>
    <textarea name="body">{{old "body"}}</textarea><button>Save</button></form>`
    const app = await sessionApp(
      formApp(form, { config: { routing: { global_filters: ['csrf'] } } }),
    )
    const page = await openPage()
    await page.goto(`${urlOf(app)}/new`)
    await page.fill('textarea', 'Short & sweet')
    await page.click('button')
    await page.getByText('is required').waitFor()
    expect(await page.inputValue('textarea')).toBe('Short & sweet')

    await page.fill('textarea', LONG)
    await page.click('button')
    await page.getByText('Go back to the form').waitFor()
    await page.goBack()
    await eventually(async () => (await page.inputValue('textarea')) === LONG)
  },
)
