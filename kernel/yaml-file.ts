import { existsSync } from 'node:fs'
import { isAbsolute, relative } from 'node:path'
import { type Document, LineCounter, type Node, isAlias, isMap, isScalar, isSeq, parseDocument } from 'yaml'
import { MyelinError } from './errors.js'
import { readText } from './text.js'
import { YamlNode } from './yaml-node.js'

const MAX_CHARACTERS = 5_000_000
const MAX_VALUES = 500_000
const MAX_DEPTH = 100
// Pasted from a web page, these look like indentation or the space after `:` and `-`, but become part of the text.
const FALSE_SPACE = /(?:^-?|:)(?:[^\S \t\n]|\u200B)|(?:[^\S \t\n]|\u200B)$/
const RETYPE = 'a no-break space or other invisible character stands for a space. Retype it, or quote the text'

/** How messages name a file: relative to `root` when it lies inside. */
export function displayPath(path: string, root: string | undefined): string {
  const name = root ? relative(root, path) : path
  return name.startsWith('..') || isAbsolute(name) ? path : name.replaceAll('\\', '/') || '.'
}

/** The one existing file among `<stem>.yaml` and `<stem>.yml` for these stems. Two are an error. */
export function findYaml(...stems: string[]): string | undefined {
  const found = stems.flatMap((stem) => [`${stem}.yaml`, `${stem}.yml`]).filter(existsSync)
  if (found.length > 1) throw new MyelinError('E_YAML', `${found.join(' and ')} both exist. Keep one of them.`)
  return found[0]
}

/** Reads a YAML file. Origins and errors name it relative to `root`. */
export function loadYaml(path: string, root?: string): YamlNode {
  const name = displayPath(path, root)
  const text = readText(path, name)
  if (text.length > MAX_CHARACTERS) throw new MyelinError('E_YAML', `${name}: over ${MAX_CHARACTERS} characters.`)
  const lineCounter = new LineCounter()
  // The parser's own check of duplicate keys is quadratic, and does not name the first one.
  const document = parseDocument(text, { lineCounter, prettyErrors: false, uniqueKeys: false })
  const placeOf = (offset: number) => `${name}:${lineCounter.linePos(offset).line}`
  const [problem] = [...document.errors, ...document.warnings]
  if (!problem) return convertDocument(document, placeOf)
  const line = text.split('\n')[lineCounter.linePos(problem.pos[0]).line - 1] ?? ''
  throw new MyelinError('E_YAML', `${placeOf(problem.pos[0])}: ${FALSE_SPACE.test(line) ? RETYPE : problem.message}.`)
}

function convertDocument(document: Document, placeOf: (offset: number) => string): YamlNode {
  let count = 0
  const anchors = new Map<string, Node>()
  const targets = new Map<Node, Node | undefined>()
  const originOf = (node: unknown) => placeOf((node as Node | null)?.range?.[0] ?? 0)
  const hasFalseSpace = (node: unknown) => isScalar(node) && node.type === 'PLAIN' && FALSE_SPACE.test(node.source!)

  function convert(node: unknown, origin: string, depth: number): YamlNode {
    const refuse = (why: string, at?: unknown) => new MyelinError('E_YAML', `${at ? originOf(at) : origin}: ${why}.`)
    if (++count > MAX_VALUES) throw refuse(`the file expands to more than ${MAX_VALUES} values`)
    if (depth > MAX_DEPTH) throw refuse(`nested more than ${MAX_DEPTH} levels deep, or an alias contains itself`)
    if (isAlias(node)) {
      if (!targets.has(node)) targets.set(node, anchors.get(node.source))
      if (!targets.get(node)) throw refuse(`no anchor is called "${node.source}". Quote text that starts with *`)
      return convert(targets.get(node), origin, depth + 1)
    }
    const anchor = (node as Node | null)?.anchor
    if (anchor && !targets.has(node as Node)) anchors.set(anchor, node as Node)
    if (anchor) targets.set(node as Node, undefined)
    const child = (item: unknown) => convert(item, originOf(item), depth + 1)
    if (isSeq(node)) return new YamlNode(origin, node.items.map(child))
    if (hasFalseSpace(node)) throw refuse(RETYPE, node)
    if (isScalar(node)) return new YamlNode(origin, { value: node.value, text: node.source })
    if (!isMap(node)) return new YamlNode(origin, { value: null })

    const entries = new Map<string, YamlNode>()
    for (const pair of node.items) {
      const key = isScalar(pair.key) ? pair.key.source : undefined
      if (key === undefined || key === '__proto__') throw refuse('this cannot be a key', pair.key)
      if (hasFalseSpace(pair.key)) throw refuse(RETYPE, pair.key)
      if (entries.has(key)) throw refuse(`duplicate key "${key}", first set at ${entries.get(key)!.origin}`, pair.key)
      entries.set(key, convert(pair.value, originOf(pair.key), depth + 1))
    }
    return new YamlNode(origin, withMergeKey(entries))
  }
  return convert(document.contents, placeOf(0), 0)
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
