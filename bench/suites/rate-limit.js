import assert from 'node:assert/strict'
import { race } from '../harness/load.js'
import { report } from '../harness/report.js'
import { myelin } from '../harness/server.js'

export default async function () {
  const limit = {
    RATE_LIMIT_ENABLED: 'true',
    RATE_LIMIT_GLOBAL: 'true',
    RATE_LIMIT_REQUESTS: '1000000000',
  }
  const servers = {
    bare: myelin('pages'),
    limited: myelin('pages', { ...limit, RATE_LIMIT_STORAGE: 'memory' }),
  }
  const figures = await race(servers, '/status', (body) => assert.equal(body, '{"ok":true}'))
  report('A JSON route and the memory limiter', 'Requests/s', figures, 'bare')
}
