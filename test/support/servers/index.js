import { afterThisTest } from '../clean-up.js'
import { KINDS } from './kinds.js'
import { NEEDS, isInstalled } from './programs.js'
import { Server } from './server.js'

/** Starts 'postgres', 'mysql', 'redis' or 'memcached' for the current test, which may stop, pause and restart it. */
export async function ownServer(name, options) {
  const server = await Server.create(KINDS[name], options)
  afterThisTest(() => server.remove())
  return server
}

/** Jest's `test`, for tests that need these of NEEDS installed. Without one they are skipped, and say why. */
export function testWith(...needs) {
  const missing = needs.filter((need) => !isInstalled(need)).map((need) => NEEDS[need].title)
  if (missing.length === 0) return test
  return (title, run) => test.skip(`${title} (needs ${missing.join(' and ')} installed)`, run)
}
