import assert from 'node:assert/strict'
import { race } from '../harness/load.js'
import { report } from '../harness/report.js'
import { myelin, peer } from '../harness/server.js'

const check = (body) => assert.match(body, /^{"resource":"resource\d+","id":"42"}$/)
const withRoutes = (count) => ({
  ...myelin('routes', { ROUTES: count }),
  path: `/resource${count / 2}/42`,
})

export default async function () {
  const frameworks = {
    Myelin: myelin('routes'),
    Fastify: peer('routes/fastify'),
    'AdonisJS, bare server': peer('routes/adonis'),
    'NestJS on Fastify': peer('routes/nest'),
    'Koa with @koa/router': peer('routes/koa'),
  }
  report(
    '200 routes, small JSON',
    'Requests/s',
    await race(frameworks, '/resource100/42', check),
    'Fastify',
  )

  const sizes = { '20 routes': withRoutes(20), '2,000 routes': withRoutes(2000) }
  report(
    'Myelin by number of routes',
    'Requests/s',
    await race(sizes, undefined, check),
    '20 routes',
  )
}
