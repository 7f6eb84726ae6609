import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { type YamlNode, loadYaml, suggest } from '../../../kernel/index.js'
import { Mapper } from './mapper.js'
import { type Mapping, mappingError, parseMapping } from './mapping.js'

/** Reads a `map:` file once, and makes mappers that start with its lines. */
export class MapperFactory {
  readonly #mappings: Mapping[]

  /** A relative path starts from the working directory. */
  constructor(file: string | URL) {
    this.#mappings = readMap(
      loadYaml(file instanceof URL ? fileURLToPath(file) : resolve(file), process.cwd()),
    )
  }

  create(): Mapper {
    return Mapper.of(this.#mappings)
  }
}

function readMap(file: YamlNode): Mapping[] {
  for (const [key, node] of file.entries ?? []) {
    if (key === 'map') continue
    const hint = suggest(key, ['map']) || ' Indent each mapping under "map:".'
    throw mappingError(node.origin, `unknown key "${key}".${hint}`)
  }
  const map = file.get('map')
  if (!map?.entries)
    throw mappingError(
      (map ?? file).origin,
      'expected "map:", with lines of "source: target" under it.',
    )
  return [...map.entries].flatMap(([source, node]) =>
    (node.items?.length ? node.items : [node]).map(({ text, origin }) => {
      if (text === undefined)
        throw mappingError(origin, `"${source}" needs a target, such as "dto.name".`)
      return parseMapping(source, text, origin)
    }),
  )
}
