import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { jest } from '@jest/globals'
import { afterThisTest } from '../support/clean-up.js'
import { REPOSITORY } from '../support/process.js'
import { testApp } from '../support/project.js'
import { ownServer } from '../support/servers/index.js'
import { filesIn } from './pin/files-in.js'
import { restoreMemcached } from './pin/memcached-dump.js'
import { restoreRedis } from './pin/redis-dump.js'

const RELEASES = join(REPOSITORY, 'test/compat/releases')
export const SITE = filesIn(join(REPOSITORY, 'test/compat/site'))

/** Declares the same tests for each pinned release. */
export function eachRelease(declare) {
  for (const version of readdirSync(RELEASES)) {
    const folder = join(RELEASES, version)
    const sample = (name) =>
      JSON.parse(readFileSync(join(folder, 'stored', `${name}.json`), 'utf8'))
    describe(`release ${version}`, () => void declare({ folder, sample }))
  }
}

/** Sessions, forms, counters and views expire. So for the current test, it is a minute after the sample was written. */
function turnClockTo({ writtenAt }) {
  const realNow = Date.now
  const shiftMs = Date.parse(writtenAt) + 60_000 - realNow()
  const clock = jest.spyOn(Date, 'now').mockImplementation(() => realNow() + shiftMs)
  afterThisTest(() => clock.mockRestore())
}

/** Starts the servers that a sample needs, with what they held. Gives the variables that lead the site to them. */
async function restoreServers({ redis, memcached }) {
  if (redis) {
    const { url } = await ownServer('redis')
    await restoreRedis(url, redis)
    return { REDIS_URL: url, CACHE_STORAGE: 'redis', RATE_LIMIT_STORAGE: 'redis' }
  }
  if (memcached) {
    const { url } = await ownServer('memcached')
    await restoreMemcached(url, memcached)
    return { PATTERNS_MEMCACHED_URL: url }
  }
  return {}
}

/** Boots the site on today's code. */
export function bootSite(variables = {}, { files, plugins } = {}) {
  return testApp({ ...SITE, ...files }, { env: { NODE_ENV: 'test', ...variables }, plugins })
}

/** Boots the site on today's code, with all that the release left behind in a sample. */
export async function siteWith(sample, { plugins } = {}) {
  const servers = await restoreServers(sample)
  turnClockTo(sample)
  return bootSite(servers, { files: sample.files, plugins })
}
