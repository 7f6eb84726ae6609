import { afterThisTest } from '../clean-up.js'
import { KINDS, pgbouncerFor } from './kinds.js'
import { NEEDS, isInstalled } from './programs.js'
import { Server } from './server.js'

/** Starts one of KINDS for the current test, which may stop, pause and restart it. */
export const ownServer = (name, options) => forThisTest(KINDS[name], options)

/** Starts PgBouncer for the current test. Its `url` leads to the database at `url`. */
export const ownPgbouncer = (url, settings) => forThisTest(pgbouncerFor(url, settings))

async function forThisTest(kind, options) {
  const server = await Server.create(kind, options)
  afterThisTest(() => server.remove())
  return server
}

/** Jest's `test`, for tests that need these of NEEDS installed. Without one they are skipped, and say why. */
export function testWith(...needs) {
  const missing = needs.filter((need) => !isInstalled(need)).map((need) => NEEDS[need].title)
  if (missing.length === 0) return test
  return (title, run) => test.skip(`${title} (needs ${missing.join(' and ')} installed)`, run)
}
