import { dirname, join } from 'node:path'
import { type Application, MyelinError, loadYaml } from '../../../kernel/index.js'
import type { Route } from '../../routing/index.js'
import { DefinitionFolders, foldersNamed, isFolder } from './definition-folders.js'
import { DefinitionLoader } from '../definition/loader.js'
import { type RequestDefinition, readRequest } from '../definition/request-file.js'
import { DtoFactory } from '../instances/dto-factory.js'
import { DtoType } from '../types/dto-type.js'
import type { Field } from '../field.js'
import type { DtoSettings } from '../settings.js'

/** The application's DTO and request files by name, read with the types that its plugins add. */
export class DtoCatalog {
  readonly #root: string
  readonly #types: DtoType[]
  readonly #loader: DefinitionLoader
  readonly #dtoFolders: DefinitionFolders
  readonly #requestFolders: DefinitionFolders
  readonly #factories = new Map<string, DtoFactory>()
  readonly #requests = new Map<string, RequestDefinition>()

  /** @internal */
  constructor(app: Application, { paths, requests_path }: DtoSettings) {
    const configured = (key: string, path: string) => {
      if (isFolder(app.path(path))) return app.path(path)
      throw new MyelinError(
        'E_CONFIG',
        `${app.config.origin(key)}: there is no folder ${app.path(path)}.`,
      )
    }
    const usual = (parent: string, name: string) => {
      const found = foldersNamed(parent, name.toLowerCase())
      return found.length ? found : [join(parent, name)]
    }
    this.#root = app.root
    this.#types = app.container.getAll(DtoType)
    this.#loader = new DefinitionLoader({ root: app.root, types: this.#types })
    this.#dtoFolders = new DefinitionFolders(
      paths?.map((path) => configured('dto.paths', path)) ??
        [app.configDirectory, app.path('src')].flatMap((parent) => usual(parent, 'Dtos')),
      'DTO',
    )
    this.#requestFolders = new DefinitionFolders(
      requests_path
        ? [configured('dto.requests_path', requests_path)]
        : usual(app.configDirectory, 'requests'),
      'request file',
    )
  }

  /** `name` is a file's path in a DTO folder, without the extension. */
  factory<T = Record<string, unknown>>(name: string): DtoFactory<T> {
    const key = this.#dtoFolders.nameFor(name)
    if (!this.#factories.has(key))
      this.#factories.set(key, new DtoFactory(this.#dto(key), { types: this.#types }))
    return this.#factories.get(key) as DtoFactory<T>
  }

  /** Every DTO file. */
  dtos(): Map<string, Field> {
    return new Map([...this.#dtoFolders.files.keys()].map((name) => [name, this.#dto(name)]))
  }

  /** Every request file. */
  requests(): Map<string, RequestDefinition> {
    return new Map(
      [...this.#requestFolders.files.keys()].map((name) => [name, this.#request(name)]),
    )
  }

  /** Undefined for a route without a `request` option, or with a Joi or Standard Schema there. */
  requestOf({ request, origin }: Route): RequestDefinition | undefined {
    if (typeof request === 'string') return this.#request(request, origin)
    return request instanceof DtoFactory ? { headers: {}, field: request.field } : undefined
  }

  #dto(name: string, origin?: string): Field {
    return this.#loader.load(this.#dtoFolders.files.get(this.#dtoFolders.nameFor(name, origin))!)
  }

  #request(given: string, origin?: string): RequestDefinition {
    const name = this.#requestFolders.nameFor(given, origin)
    if (!this.#requests.has(name)) {
      const path = this.#requestFolders.files.get(name)!
      const definition = readRequest(loadYaml(path, this.#root), {
        inline: (fields) => this.#loader.readFields(fields, dirname(path)),
        named: (dto, place) => this.#dto(dto, place),
      })
      this.#requests.set(name, { name, ...definition })
    }
    return this.#requests.get(name)!
  }
}
