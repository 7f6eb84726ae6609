import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { definePlugin } from 'myelin'
import { Logger } from 'myelin/logging'
import { Router } from 'myelin/routing'
import { createTestApp } from 'myelin/testing'
import { pino } from 'pino'
import { afterThisTest } from './clean-up.js'

export function writeFiles(root, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true })
    writeFileSync(join(root, name), content)
  }
}

/** Writes an application that lasts for the current test, in a folder with a space and an accent. Gives its root. */
export function project(files = {}) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'myelin tést ')))
  afterThisTest(() => rmSync(root, { recursive: true, force: true }))
  mkdirSync(join(root, 'config'))
  writeFiles(root, { 'package.json': '{ "type": "module" }', ...files })
  return root
}

/**
 * Boots `files` as a test application for the current test. Beside the options of boot(), `routes(router, app)`
 * declares routes during the boot. What is logged is collected in `app.logs`.
 */
export async function testApp(files = {}, { routes, plugins = [], rebind, ...options } = {}) {
  const logs = []
  const declared = definePlugin({
    name: 'test-routes',
    requires: ['routing'],
    boot: ({ app, container }) => routes(container.get(Router), app),
  })
  const app = await createTestApp(join(project(files), 'config'), {
    env: { NODE_ENV: 'test' },
    plugins: routes ? [...plugins, declared] : plugins,
    rebind(container) {
      container
        .rebind(Logger)
        .toConstantValue(pino({ level: 'debug' }, { write: (line) => logs.push(JSON.parse(line)) }))
      return rebind?.(container)
    },
    ...options,
  })
  afterThisTest(() => app.shutdown())
  return Object.assign(app, { logs })
}
