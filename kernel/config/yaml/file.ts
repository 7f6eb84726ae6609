import { existsSync } from 'node:fs'
import { isAbsolute, relative } from 'node:path'
import { type Node, type YAMLMap, isAlias, isMap, isScalar, isSeq } from 'yaml'
import { MyelinError } from '../../errors.js'
import { readText } from '../../text.js'
import { FALSE_SPACE, MAX_DEPTH, type ParsedYaml, RETYPE, TOO_DEEP, parseYaml } from './document.js'
import { YamlNode } from './node.js'

const MAX_CHARACTERS = 5_000_000
const MAX_VALUES = 500_000

/** How messages name a file: relative to `root` when it lies inside. */
export function displayPath(path: string, root: string | undefined): string {
  const name = root ? relative(root, path) : path
  return name.startsWith('..') || isAbsolute(name) ? path : name.replaceAll('\\', '/') || '.'
}

/** The one existing file among `<stem>.yaml` and `<stem>.yml` for these stems. Two are an error. */
export function findYaml(...stems: string[]): string | undefined {
  const found = stems.flatMap((stem) => [`${stem}.yaml`, `${stem}.yml`]).filter(existsSync)
  if (found.length > 1)
    throw new MyelinError('E_YAML', `${found.join(' and ')} both exist. Keep one of them.`)
  return found[0]
}

/** Reads a YAML file. Origins and errors name it relative to `root`. */
export function loadYaml(path: string, root?: string): YamlNode {
  const name = displayPath(path, root)
  const text = readText(path, name)
  if (text.length > MAX_CHARACTERS)
    throw new MyelinError('E_YAML', `${name}: over ${MAX_CHARACTERS} characters.`)
  return new Converter(parseYaml(text, name)).convertDocument()
}

/**
 * A value with an anchor. Its aliases share the content, and count against the limits as if they
 * were copies.
 */
interface Anchored {
  /** Undefined while the value is still being converted. */
  content?: YamlNode['content']
  values: number
  levels: number
}

class Converter {
  readonly #anchors = new Map<string, Anchored>()
  #values = 0
  #deepest = 0

  constructor(private readonly parsed: ParsedYaml) {}

  convertDocument(): YamlNode {
    return this.#convert(this.parsed.document.contents, this.parsed.placeOf(0), 0)
  }

  #convert(node: unknown, origin: string, depth: number): YamlNode {
    this.#count(1, depth, origin)
    if (isAlias(node)) return new YamlNode(origin, this.#follow(node.source, origin, depth))
    const anchor = (node as Node | null)?.anchor
    if (!anchor) return new YamlNode(origin, this.#contentOf(node, depth))

    const anchored: Anchored = { values: 0, levels: 0 }
    const [valuesBefore, deepestBefore] = [this.#values, this.#deepest]
    this.#anchors.set(anchor, anchored)
    this.#deepest = depth
    anchored.content = this.#contentOf(node, depth)
    anchored.values = 1 + this.#values - valuesBefore
    anchored.levels = 1 + this.#deepest - depth
    this.#deepest = Math.max(this.#deepest, deepestBefore)
    return new YamlNode(origin, anchored.content)
  }

  #follow(alias: string, origin: string, depth: number): YamlNode['content'] {
    const anchored = this.#anchors.get(alias)
    if (!anchored)
      throw refusal(origin, `no anchor is called "${alias}". Quote text that starts with *`)
    if (!anchored.content) throw refusal(origin, TOO_DEEP)
    this.#count(anchored.values, depth + anchored.levels, origin)
    return anchored.content
  }

  #count(values: number, depth: number, origin: string): void {
    this.#values += values
    this.#deepest = Math.max(this.#deepest, depth)
    if (this.#values > MAX_VALUES)
      throw refusal(origin, `the file expands to more than ${MAX_VALUES} values`)
    if (depth > MAX_DEPTH) throw refusal(origin, TOO_DEEP)
  }

  #contentOf(node: unknown, depth: number): YamlNode['content'] {
    if (isSeq(node))
      return node.items.map((item) => this.#convert(item, this.#originOf(item), depth + 1))
    if (isMap(node)) return withMergeKey(this.#entriesOf(node, depth))
    if (hasFalseSpace(node)) throw refusal(this.#originOf(node), RETYPE)
    return isScalar(node) ? { value: node.value, text: node.source } : { value: null }
  }

  #entriesOf(map: YAMLMap, depth: number): Map<string, YamlNode> {
    const entries = new Map<string, YamlNode>()
    for (const pair of map.items) {
      const key = isScalar(pair.key) ? pair.key.source : undefined
      const origin = this.#originOf(pair.key)
      if (key === undefined || key === '__proto__') throw refusal(origin, 'this cannot be a key')
      if (hasFalseSpace(pair.key)) throw refusal(origin, RETYPE)
      if (entries.has(key))
        throw refusal(origin, `duplicate key "${key}", first set at ${entries.get(key)!.origin}`)
      entries.set(key, this.#convert(pair.value, origin, depth + 1))
    }
    return entries
  }

  #originOf(node: unknown): string {
    return this.parsed.placeOf((node as Node | null)?.range?.[0] ?? 0)
  }
}

function refusal(origin: string, why: string): MyelinError {
  return new MyelinError('E_YAML', `${origin}: ${why}.`)
}

function hasFalseSpace(node: unknown): boolean {
  return isScalar(node) && node.type === 'PLAIN' && FALSE_SPACE.test(node.source!)
}

function withMergeKey(entries: Map<string, YamlNode>): Map<string, YamlNode> {
  const merged = entries.get('<<')
  entries.delete('<<')
  for (const source of merged ? (merged.items ?? [merged]) : []) {
    if (!source.entries) throw source.error('E_YAML', '"<<" merges maps only.')
    for (const [key, node] of source.entries) if (!entries.has(key)) entries.set(key, node)
  }
  return entries
}
