import { readFileSync } from 'node:fs'
import { Command } from 'myelin/cli'
import { DtoCatalog, DtoFactory } from 'myelin/dto'
import { definitionFile } from '../plugins/dto/define.js'
import { testApp } from '../support/project.js'

function withFake() {
  const factory = new DtoFactory(definitionFile({ size: { type: 'integer', required: true } }))
  const definition = { headers: {}, field: factory.field }
  const fake = {
    factory: () => factory,
    dtos: () => new Map([['shoe', factory.field]]),
    requests: () => new Map([['order', definition]]),
    requestOf: () => definition,
  }
  return testApp(
    {},
    {
      rebind: (container) => container.rebind(DtoCatalog).toConstantValue(fake),
      routes: (router) => router.post('/', ({ dto }) => dto, { request: 'order' }),
    },
  )
}

test('a fake of DtoCatalog validates requests', async () => {
  const app = await withFake()
  await app.client.post('/').send({ size: 42, other: 1 }).expect(200, { size: 42 })
  await app.client.post('/').send({ size: 'large' }).expect(422)
})

test('myelin types writes what the fake lists', async () => {
  const app = await withFake()
  const command = app.container.getAll(Command).find(({ name }) => name === 'types')
  await command.run({ app, options: {}, output: { line() {} } })
  expect(readFileSync(app.path('src/myelin.generated.ts'), 'utf8')).toMatch(
    /ShoeDto[^]*OrderRequest/,
  )
})

test('with dto off, DtoCatalog is an error that names the plugin', async () => {
  const app = await testApp({}, { config: { plugins: { dto: false } } })
  expect(() => app.container.get(DtoCatalog)).toThrow('DtoCatalog needs the dto plugin')
})
