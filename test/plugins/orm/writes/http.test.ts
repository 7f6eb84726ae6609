import { Column, Database, Model, Table } from 'myelin/orm'
import { testApp } from '../../../support/project.js'

@Table('posts', { version: true })
class Post extends Model {
  @Column() declare title: string
}

async function start(routes) {
  const config = { 'config/config.yaml': 'database:\n  url: sqlite:data/app.sqlite' }
  const app = await testApp(config, { routes })
  await app.container.get(Database).createTables([Post])
  await Post.createMany([{ title: 'first' }, { title: 'second' }])
  return app
}

test('the second form of one version gets a 409, which does not name the model', async () => {
  const app = await start((router) =>
    router.post('/', async ({ body }) => (await Post.findOrFail(1)).update(body)),
  )
  const send = (title) => app.client.post('/').type('form').send({ title, version: '1' })
  expect((await send('mine').expect(200)).body).toEqual({ id: 1, title: 'mine', version: 2 })
  expect((await send('theirs').expect(409)).text).not.toContain('Post')
})

test('a cursor goes through a query string as it is, and a garbled one is a 400', async () => {
  const app = await start((router) =>
    router.get('/', ({ query }) => Post.cursorPaginate(query.cursor, '1')),
  )
  const { nextCursor } = (await app.client.get('/')).body
  expect((await app.client.get(`/?cursor=${nextCursor}`)).body.data[0].title).toBe('second')
  await app.client.get(`/?cursor=${nextCursor}x`).expect(400)
})

test('afterRollback can query when a request has left its transaction open', async () => {
  const app = await start((router) =>
    router.get('/', async () => {
      await Model.beginTransaction()
      await Post.query().delete()
      Model.afterRollback(() => Promise.reject(new Error('disk full')))
      Model.afterRollback(() => Post.create({ title: 'undone' }))
    }),
  )
  await app.client.get('/').expect(204)
  expect(await Post.orderBy('id').pluck('title')).toEqual(['first', 'second', 'undone'])
  expect(app.logs.map(({ msg }) => msg)).toContain('An afterRollback callback failed')
})
