import { realpath, stat } from 'node:fs/promises'
import { isAbsolute, join, relative, sep } from 'node:path'
import { type Application, MyelinError, type Root } from '../../kernel/index.js'
import { Logger } from '../logging/index.js'
import { PublicFolder, unlessAbsent } from './public-folder.js'
import { DEFAULT_PUBLIC_PATH } from './settings.js'

/**
 * The application's public folder, at `ownPath`, then that of each plugin. A missing folder is no
 * error, since a build may make it later.
 */
export async function openFolders(app: Application, ownPath: string): Promise<PublicFolder[]> {
  const folders = [await openOwnFolder(app, ownPath)]
  for (const root of app.roots.slice(1)) {
    folders.push(await openPluginFolder(root, app.configDirectory))
  }
  return folders
}

async function openOwnFolder(app: Application, path: string): Promise<PublicFolder> {
  const folder = app.path(path)
  const origin = app.config.origin('static.path')
  const place = `${origin}: static.path "${path}"`
  const stats = await stat(folder).catch(unlessAbsent)
  if (!stats && origin !== 'default') {
    app.container.get(Logger).warn(`${place} does not exist, so no file is served yet`)
  }
  if (stats?.isDirectory() === false) throw new MyelinError('E_CONFIG', `${place} is not a folder.`)
  if (await holds(folder, app.configDirectory)) {
    const fault = `${place} would publish the application's config.`
    throw new MyelinError('E_CONFIG', `${fault} Name a folder such as public.`)
  }
  return new PublicFolder(folder)
}

async function openPluginFolder(root: Root, applicationConfig: string): Promise<PublicFolder> {
  const folder = join(root.directory, DEFAULT_PUBLIC_PATH)
  const refusal = (fault: string) =>
    new MyelinError('E_PLUGIN_INVALID', `plugin "${root.plugin}": ${folder} ${fault}`)
  const stats = await stat(folder).catch(unlessAbsent)
  if (stats?.isDirectory() === false) throw refusal('is not a folder.')
  for (const secret of [applicationConfig, root.configDirectory, root.directory]) {
    if (await holds(folder, secret)) throw refusal(`is a link that would publish ${secret}.`)
  }
  return new PublicFolder(folder)
}

/** Whether `path` is `folder` or lies in it, once links are resolved. False if either is absent. */
async function holds(folder: string, path: string): Promise<boolean> {
  const realFolder = await realpath(folder).catch(unlessAbsent)
  const realPath = await realpath(path).catch(unlessAbsent)
  if (!realFolder || !realPath) return false
  const way = relative(realFolder, realPath)
  return way.split(sep)[0] !== '..' && !isAbsolute(way)
}
