import { Command } from 'myelin/cli'
import { OpenApi } from 'myelin/openapi'
import { testApp } from '../support/project.js'

test('OpenApi gives the document that is served, shown and exported', async () => {
  const info = { title: 'Fake', version: '9' }
  const document = { openapi: '3.1.0', info, paths: {}, components: { schemas: {} } }
  const { client, container } = await testApp(
    {},
    {
      config: { plugins: { openapi: true } },
      rebind: (container) =>
        container.rebind(OpenApi).toConstantValue({ document: () => document }),
    },
  )
  await client.get('/openapi.json').expect(200, document)
  await client.get('/openapi').expect(200, /Fake/)
  let printed
  const command = container.getAll(Command).find(({ name }) => name === 'openapi:export')
  await command.run({ options: {}, output: { json: (value) => (printed = value) } })
  expect(printed).toEqual(document)
})

test('with the plugin off, the error names it', async () => {
  const { container } = await testApp()
  expect(() => container.get(OpenApi)).toThrow('OpenApi needs the openapi plugin')
})
