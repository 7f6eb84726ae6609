import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import { afterThisTest } from './clean-up.js'
import { createDatabase } from './databases.js'
import { REPOSITORY, myelin, serve } from './process.js'

export const STARTER = join(REPOSITORY, 'app-template')

/** Migrates and seeds a database for the built starter. Gives a function that starts one more instance on it. */
export async function deployStarter(variables = {}) {
  const env = {
    SESSION_SECRET: randomBytes(32).toString('hex'),
    LOGGING_ACCESS: 'false',
    HEALTH_PORT: '0',
    ...variables,
  }
  if (!env.DATABASE_URL) {
    const { url, drop } = await createDatabase('sqlite')
    afterThisTest(drop)
    env.DATABASE_URL = url
  }
  const { code, stderr } = await myelin(STARTER, ['db:migrate', '--seed'], env)
  if (code !== 0) throw new Error(stderr)
  return (more = {}) => serve(STARTER, { ...env, ...more })
}

/** A client that keeps cookies and follows no redirect. It may turn from one instance to another. */
export class Visitor {
  #cookies = new Map()

  async fetch(url, { headers, ...options } = {}) {
    const cookie = [...this.#cookies].map((pair) => pair.join('=')).join('; ')
    const response = await fetch(url, {
      redirect: 'manual',
      headers: { accept: 'text/html', cookie, ...headers },
      ...options,
    })
    for (const line of response.headers.getSetCookie())
      this.#cookies.set(.../^([^=]+)=([^;]*)/.exec(line).slice(1))
    return { status: response.status, headers: response.headers, text: await response.text() }
  }

  /** Opens a page, and posts a form with that page's CSRF token. */
  async submit(page, action, fields) {
    const [, _csrf] = /name="_csrf" value="([^"]+)"/.exec((await this.fetch(page)).text)
    const body = new URLSearchParams({ _csrf, ...fields })
    return this.fetch(action, { method: 'POST', headers: { referer: page }, body })
  }
}
