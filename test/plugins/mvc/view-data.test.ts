import { Dto } from 'myelin/dto'
import { renderHtml } from 'myelin/mvc'
import { Column, Database, Model, Table } from 'myelin/orm'
import { testApp } from '../../support/project.js'
import { definitionFile } from '../dto/define.js'

@Table('users')
class User extends Model {
  @Column({ type: 'string' }) declare name
  get initial() {
    return this.name[0]
  }
}

class UserDto extends Dto {
  get initial() {
    return this.name[0]
  }
}

test.each([
  ['a stored model', async () => User.findOrFail((await User.create({ name: 'Ada' })).id)],
  [
    'a DTO',
    () =>
      new UserDto()
        .loadConfiguration(definitionFile({ name: { type: 'string' } }))
        .fill({ name: 'Ada' }),
  ],
])('the fields and getters of %s are rendered', async (_, load) => {
  const files = {
    'config/config.yaml': 'database: { url: "sqlite::memory:" }',
    'resources/views/index.hbs': '{{user.name}} {{user.initial}}',
  }
  const routes = (router) => router.get('/', async () => renderHtml(200, { user: await load() }))
  const app = await testApp(files, { routes })
  await app.container.get(Database).createTables([User])
  await app.client.get('/').expect(200, 'Ada A')
})
