// The HTTP server of AdonisJS alone, without the middleware of its starter kits.
import { createServer } from 'node:http'
import { AppFactory } from '@adonisjs/core/factories/app'
import { ServerFactory } from '@adonisjs/core/factories/http'
import { announce, routes } from './table.js'

const app = new AppFactory().create(new URL('.', import.meta.url), () => {})
await app.init()
const adonis = new ServerFactory().merge({ app }).create()
for (const { name, path } of routes)
  adonis.getRouter().get(path, ({ params }) => ({ resource: name, id: params.id }))
adonis.use([])
await adonis.boot()
const server = createServer(adonis.handle.bind(adonis)).listen(0, '127.0.0.1', () =>
  announce(server),
)
