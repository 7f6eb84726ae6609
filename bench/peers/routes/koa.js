import Router from '@koa/router'
import Koa from 'koa'
import { announce, routes } from './table.js'

const router = new Router()
for (const { name, path } of routes) {
  router.get(path, (ctx) => {
    ctx.body = { resource: name, id: ctx.params.id }
  })
}
const server = new Koa().use(router.routes()).listen(0, '127.0.0.1', () => announce(server))
