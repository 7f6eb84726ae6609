// The yaml library would print the whole document anew, in its own layout. So it only finds the
// places here.
import { isDeepStrictEqual } from 'node:util'
import {
  type Document,
  type ParsedNode,
  type Scalar,
  type YAMLMap,
  isMap,
  isScalar,
  parseDocument,
  stringify,
} from 'yaml'
import { Joi, YamlNode } from '../../../../kernel/index.js'

type ParsedMap = YAMLMap.Parsed<Scalar.Parsed, ParsedNode | null>
type Entry = ParsedMap['items'][number]

/**
 * Gives the text of a config file with `key: true` under `plugins`, and all else as it was.
 * Gives undefined if no edit does just that, as when `plugins` is shared through an alias.
 */
export function withPluginOn(text: string, key: string): string | undefined {
  const document = parse(text)
  const settings = settingsOf(document)
  if (!settings) return undefined
  if (isOn(settings.plugins?.[key])) return text

  const wanted = { ...settings, plugins: { ...settings.plugins, [key]: true } }
  const edits = new SwitchEditor(text, key).edits(document.contents)
  // JSON makes the two comparable, whichever prototypes they have.
  const plain = (value: unknown) => JSON.parse(JSON.stringify(value ?? null))
  return edits.find((edit) => isDeepStrictEqual(plain(settingsOf(parse(edit))), plain(wanted)))
}

function parse(text: string): Document.Parsed {
  // The library does not take a lone CR for a line end. The swap moves no offset.
  return parseDocument(text.replace(/\r(?!\n)/g, '\n'), { merge: true })
}

function settingsOf(document: Document): { plugins?: Record<string, unknown> } | undefined {
  return document.errors.length ? undefined : (document.toJS({ maxAliasCount: -1 }) ?? {})
}

/** A condition, `{ when }`, is the user's choice too. */
function isOn(setting: unknown): boolean {
  const node = YamlNode.from(setting, '')
  return !!node.entries || node.typedBy(Joi.boolean()) === true
}

class SwitchEditor {
  readonly #lineEnd: string
  readonly #setting: string

  constructor(
    private readonly text: string,
    private readonly key: string,
  ) {
    this.#lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? '\n'
    this.#setting = `${stringify(key, { singleQuote: true }).trim()}: true`
  }

  /** The edits to try, the tidiest first. */
  edits(contents: ParsedNode | null): string[] {
    const top = isMap(contents) ? (contents as ParsedMap) : undefined
    const section = top && entryOf(top, 'plugins')
    if (!section) return this.#addSection(top)
    if (!isMap(section.value)) return [this.#fillSection(section, top)]

    const plugins = section.value as ParsedMap
    const value = entryOf(plugins, this.key)?.value
    if (value) return [splice(this.text, value.range[0], 'true', value.range[1])]
    if (plugins.flow) return [this.#addToFlowMap(plugins, this.#flowSetting(top))]
    const indent = this.#indentOf(plugins.items[0])
    return [this.#addLineAfter(this.#endOf(plugins.items.at(-1)!), indent + this.#setting)]
  }

  #addSection(top: ParsedMap | undefined): string[] {
    if (top?.flow) {
      const name = isJson(top) ? '"plugins"' : 'plugins'
      return [this.#addToFlowMap(top, `${name}: { ${this.#flowSetting(top)} }`)]
    }
    const { text } = this
    const lineEnd = this.#lineEnd
    const margin = top ? this.#indentOf(top.items[0]) : ''
    const section = `${margin}plugins:${lineEnd}${this.#innerIndent(top)}${this.#setting}${lineEnd}`
    const ended = !text || /[\r\n]$/.test(text) ? text : text + lineEnd
    const atEnd = ended + (top ? lineEnd : '') + section
    // The end will not do after `...`, or after a text that keeps its last line ends.
    return top ? [atEnd, splice(text, this.#lineStart(top.range[0]), section)] : [atEnd]
  }

  /** For a `plugins` with nothing after it, or `null`. */
  #fillSection(section: Entry, top: ParsedMap): string {
    const end = this.#endOf(section)
    const start = this.text.indexOf(':', section.key.range[1]) + 1
    if (top.flow) return splice(this.text, start, ` { ${this.#flowSetting(top)} }`, end)
    const isWritten = isScalar(section.value) && section.value.source
    const added = this.#addLineAfter(end, this.#innerIndent(top) + this.#setting)
    return isWritten ? splice(added, start, '', end) : added
  }

  #addToFlowMap(map: ParsedMap, entry: string): string {
    const last = map.items.at(-1)
    if (!last) return splice(this.text, map.range[0] + 1, ` ${entry} `)
    const end = this.#endOf(last)
    const restOfLine = /^[ \t]*(,?)[ \t]*(#.*)?$/.exec(this.text.slice(end, this.#endOfLine(end)))
    const startsLine = !this.text
      .slice(this.#lineStart(last.key.range[0]), last.key.range[0])
      .trim()
    if (!restOfLine || !startsLine) return splice(this.text, end, `, ${entry}`)
    const [, comma] = restOfLine
    const added = this.#addLineAfter(end, this.#indentOf(last) + entry + comma)
    return comma ? added : splice(added, end, ',')
  }

  #flowSetting(top: ParsedMap): string {
    return isJson(top) ? `${JSON.stringify(this.key)}: true` : this.#setting
  }

  #addLineAfter(offset: number, line: string): string {
    return splice(this.text, this.#endOfLine(offset), this.#lineEnd + line)
  }

  /** The indent of the keys in the file's other sections. */
  #innerIndent(top: ParsedMap | undefined): string {
    const sections = top?.items.map(({ value }) => value) ?? []
    const model = sections.find((value) => isMap(value) && !value.flow) as ParsedMap | undefined
    if (model) return this.#indentOf(model.items[0])
    return `${top ? this.#indentOf(top.items[0]) : ''}  `
  }

  #indentOf({ key }: Entry): string {
    return /^[ \t]*/.exec(this.text.slice(this.#lineStart(key.range[0])))![0]
  }

  /** The offset after the last character of the entry. */
  #endOf({ key, value }: Entry): number {
    return this.text.slice(0, (value ?? key).range[1]).trimEnd().length
  }

  #lineStart(offset: number): number {
    const before = this.text.slice(0, offset)
    return Math.max(before.lastIndexOf('\n'), before.lastIndexOf('\r')) + 1
  }

  #endOfLine(offset: number): number {
    return offset + this.text.slice(offset).search(/[\r\n]|$/)
  }
}

function entryOf(map: ParsedMap, name: string): Entry | undefined {
  return map.items.find(({ key }) => key.source === name)
}

function isJson(top: ParsedMap): boolean {
  return !!top.flow && top.items[0]?.key.type === 'QUOTE_DOUBLE'
}

function splice(text: string, start: number, inserted: string, end = start): string {
  return text.slice(0, start) + inserted + text.slice(end)
}
