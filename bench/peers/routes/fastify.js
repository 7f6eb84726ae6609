import Fastify from 'fastify'
import { announce, routes } from './table.js'

const app = Fastify()
for (const { name, path } of routes)
  app.get(path, (request) => ({ resource: name, id: request.params.id }))
await app.listen({ port: 0, host: '127.0.0.1' })
announce(app.server)
