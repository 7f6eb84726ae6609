import { HttpError, type ServerSettings } from '../../http/index.js'
import { decodeAs } from './charset.js'

export interface Fields {
  [name: string]: FieldValue | undefined
}
type FieldValue = string | Fields | FieldValue[]
type Place = 'query' | 'form'
type Limits = Pick<ServerSettings, 'max_parameters' | 'max_depth'>

const NESTED_NAME = /^[^[]+(?:\[[^[\]]*\])+$/

/** Parses `a[b]=1&c[]=2`. With a `charset`, each character of `text` stands for one byte. */
export function parseFields(text: string, place: Place, limits: Limits, charset?: string): Fields {
  const tree = new FieldTree(place, limits)
  for (const pair of text.split('&')) {
    if (pair === '') continue
    const equals = pair.indexOf('=')
    const name = decodeField(equals < 0 ? pair : pair.slice(0, equals), charset, place)
    tree.add(name, equals < 0 ? '' : decodeField(pair.slice(equals + 1), charset, `${place} field "${name}"`))
  }
  return tree.toFields()
}

function decodeField(encoded: string, charset: string | undefined, place: string): string {
  const text = encoded.replaceAll('+', ' ')
  if (!charset && !text.includes('%')) return text
  // A percent sign that starts no escape is text, as browsers have it.
  const bytes = (charset ? text : Buffer.from(text).toString('latin1')).replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  )
  return decodeAs(Buffer.from(bytes, 'latin1'), charset ?? 'utf-8', place)
}

/** Nests fields by their names. It keeps every value and key, where qs would renumber `quantity[17]` to 0. */
export class FieldTree {
  readonly #root = new Branch()
  #count = 0

  constructor(
    private readonly place: Place,
    private readonly limits: Limits,
  ) {}

  add(name: string, value: string): void {
    const { max_parameters: most, max_depth: depth } = this.limits
    if (++this.#count > most) throw this.#tooLarge(`has more than ${most} values (server.max_parameters)`)
    const keys = NESTED_NAME.test(name) ? keysOf(name) : [name]
    if (keys.length > depth) throw this.#tooLarge(`is nested more than ${depth} deep (server.max_depth)`)
    if (keys.includes('__proto__')) throw new HttpError(400, `The ${this.place} has a key called "__proto__".`)

    let branch = this.#root
    for (const [level, given] of keys.entries()) {
      const key = given === '' && level > 0 ? branch.freeIndex() : given
      if (level < keys.length - 1) branch = branch.branchAt(key)
      else branch.put(key, value)
    }
  }

  toFields(): Fields {
    return this.#root.toFields()
  }

  #tooLarge(fault: string): HttpError {
    return new HttpError(this.place === 'query' ? 400 : 413, `The ${this.place} ${fault}.`)
  }
}

function keysOf(name: string): string[] {
  const open = name.indexOf('[')
  return [name.slice(0, open), ...name.slice(open + 1, -1).split('][')]
}

class Branch {
  readonly #members = new Map<string, string | Branch>()
  #index = 0

  freeIndex(): string {
    while (this.#members.has(String(this.#index))) this.#index++
    return String(this.#index)
  }

  /** A key that comes again holds a list. */
  put(key: string, value: string): void {
    if (!this.#members.has(key)) return void this.#members.set(key, value)
    const list = this.branchAt(key)
    list.put(list.freeIndex(), value)
  }

  branchAt(key: string): Branch {
    const member = this.#members.get(key)
    if (member instanceof Branch) return member
    const branch = new Branch()
    if (member !== undefined) branch.put('0', member)
    this.#members.set(key, branch)
    return branch
  }

  toFields(): Fields {
    const fields: Fields = Object.create(null)
    for (const [key, member] of this.#members) fields[key] = typeof member === 'string' ? member : member.#toValue()
    return fields
  }

  #toValue(): FieldValue {
    const fields = this.toFields()
    const isList = Number(this.freeIndex()) === this.#members.size
    return isList ? (Object.values(fields) as FieldValue[]) : fields
  }
}
