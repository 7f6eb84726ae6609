import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Application } from '../../../kernel/index.js'
import { ViewData, ViewFormat, ViewHelper } from '../../mvc/index.js'
import { digest } from './digest.js'

/** They stand for the application's own version, and for those of the libraries that render. */
const MANIFESTS = [
  'package.json',
  'package-lock.json',
  'npm-shrinkwrap.json',
  'pnpm-lock.yaml',
  'yarn.lock',
]

/** A digest of what shapes every view, and cannot change while the process runs. */
export function deploymentDigest(app: Application): string {
  const { container, config } = app
  const { locale, timeZone } = new Intl.DateTimeFormat().resolvedOptions()
  // In a workspace, the lock file lies above the application and tells nothing of an upgrade.
  const pluginManifests = app.roots
    .slice(1)
    .map(({ plugin, directory }) => [plugin, textOf(join(directory, 'package.json'))])
  // Stored keys are made from this list, so a change to its shape empties every cache.
  const facts = [
    [config.get('server.url'), config.get('views.markdown_html'), locale, timeZone],
    container.getAll(ViewHelper).map(({ name, pure, call }) => [name, pure, String(call)]),
    container.getAll(ViewFormat).map(({ name, render }) => [name, String(render)]),
    container.getAll(ViewData).map(({ name, value }) => [name, typeof value]),
    MANIFESTS.map((name) => textOf(app.path(name))),
    ...pluginManifests,
  ]
  return digest(JSON.stringify(facts))
}

function textOf(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1')
  } catch {
    return undefined
  }
}
