import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { type Application, MyelinError, type Root } from '../../../kernel/index.js'
import type { DtoSettings } from '../settings.js'
import { DtoType } from '../types/dto-type.js'
import { DefinitionFolders, isFolder } from './definition-folders.js'
import { DtoCatalog } from './dto-catalog.js'

/** The catalog of the application's files and its plugins'. Settings move only the former. */
export function createCatalog(app: Application, settings: DtoSettings): DtoCatalog {
  const [own, ...plugins] = app.roots
  const ownDtos =
    settings.paths?.map((path) => configuredFolder(app, 'dto.paths', path)) ?? dtoFoldersOf(own)
  const ownRequests = settings.requests_path
    ? [configuredFolder(app, 'dto.requests_path', settings.requests_path)]
    : requestFoldersOf(own)

  return new DtoCatalog(
    app.root,
    app.container.getAll(DtoType),
    new DefinitionFolders([ownDtos, ...plugins.map(dtoFoldersOf)], 'DTO'),
    new DefinitionFolders([ownRequests, ...plugins.map(requestFoldersOf)], 'request file'),
  )
}

function configuredFolder(app: Application, key: string, path: string): string {
  const folder = app.path(path)
  if (isFolder(folder)) return folder
  throw new MyelinError('E_CONFIG', `${app.config.origin(key)}: there is no folder ${folder}.`)
}

function dtoFoldersOf({ plugin, directory, configDirectory }: Root): string[] {
  const parents = [configDirectory, join(directory, 'src')]
  const folders = parents.flatMap((parent) => foldersNamed(parent, 'Dtos'))
  if (plugin === undefined) return folders
  // A package may ship its build without its source.
  return [...folders, ...foldersNamed(join(directory, 'dist'), 'Dtos').filter(isFolder)]
}

function requestFoldersOf({ configDirectory }: Root): string[] {
  return foldersNamed(configDirectory, 'requests')
}

/**
 * The folders in `parent` with this name in any letter case, or else the path that one would have.
 */
function foldersNamed(parent: string, name: string): string[] {
  const entries = isFolder(parent) ? readdirSync(parent).sort() : []
  const found = entries.filter((entry) => entry.toLowerCase() === name.toLowerCase())
  return (found.length ? found : [name]).map((entry) => join(parent, entry))
}
