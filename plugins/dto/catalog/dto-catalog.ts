import { existsSync } from 'node:fs'
import { dirname } from 'node:path'
import { loadYaml, providedBy } from '../../../kernel/index.js'
import type { Route } from '../../routing/index.js'
import { DefinitionLoader } from '../definition/loader.js'
import { type RequestDefinition, readRequest } from '../definition/request-file.js'
import type { Field } from '../field.js'
import { DtoFactory } from '../instances/dto-factory.js'
import type { DtoType } from '../types/dto-type.js'
import type { DefinitionFolders } from './definition-folders.js'

/** The DTO and request files of the application and its plugins, by name. */
@providedBy('dto')
export class DtoCatalog {
  readonly #root: string
  readonly #types: DtoType[]
  readonly #loader: DefinitionLoader
  readonly #dtoFolders: DefinitionFolders
  readonly #requestFolders: DefinitionFolders
  readonly #factories = new Map<string, DtoFactory>()
  readonly #requests = new Map<string, RequestDefinition>()

  /** @internal */
  constructor(
    root: string,
    types: DtoType[],
    dtos: DefinitionFolders,
    requests: DefinitionFolders,
  ) {
    this.#root = root
    this.#types = types
    this.#dtoFolders = dtos
    this.#requestFolders = requests
    this.#loader = new DefinitionLoader({
      root,
      types,
      followRef: (path, from) => this.#followRef(path, from),
    })
  }

  /** `name` is a file's path in a DTO folder, without the extension. */
  factory<T = Record<string, unknown>>(name: string): DtoFactory<T> {
    const key = this.#dtoFolders.find(name).name
    if (!this.#factories.has(key))
      this.#factories.set(key, new DtoFactory(this.#dto(key), { types: this.#types }))
    return this.#factories.get(key) as DtoFactory<T>
  }

  /** Every DTO file. */
  dtos(): Map<string, Field> {
    return new Map(this.#dtoFolders.names.map((name) => [name, this.#dto(name)]))
  }

  /** Every request file. */
  requests(): Map<string, RequestDefinition> {
    return new Map(this.#requestFolders.names.map((name) => [name, this.#request(name)]))
  }

  /** Undefined for a route without a `request` option, or with a Joi or Standard Schema there. */
  requestOf({ request, origin }: Route): RequestDefinition | undefined {
    if (typeof request === 'string') return this.#request(request, origin)
    return request instanceof DtoFactory ? { headers: {}, field: request.field } : undefined
  }

  #dto(name: string, origin?: string): Field {
    return this.#loader.load(this.#dtoFolders.find(name, origin).path)
  }

  #request(given: string, origin?: string): RequestDefinition {
    const { name, path } = this.#requestFolders.find(given, origin)
    if (!this.#requests.has(name)) {
      const definition = readRequest(loadYaml(path, this.#root), {
        inline: (fields) => this.#loader.readFields(fields, dirname(path)),
        named: (dto, place) => this.#dto(dto, place),
      })
      this.#requests.set(name, { name, ...definition })
    }
    return this.#requests.get(name)!
  }

  /**
   * A plugin's `ref` leads to the override, and an override's `ref` to the plugin's other files.
   */
  #followRef(path: string, from: string): string {
    const isOwn = this.#dtoFolders.isOwn(from) || this.#requestFolders.isOwn(from)
    if (isOwn && existsSync(path)) return path
    return this.#dtoFolders.substituteFor(path) ?? this.#requestFolders.substituteFor(path) ?? path
  }
}
