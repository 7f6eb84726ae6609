import { type CopyMode, copyValue } from './copy-value.js'
import { PropertyNotFound } from '../errors.js'
import { type Field, isPresent } from '../field.js'
import type { DtoErrors } from '../validation/find-errors.js'
import { isRecord, own, put } from '../records.js'

const GUARD = Symbol('guard')
/** Tells the view cache which names this proxy answers beyond its own keys. */
const FIELDS = Symbol.for('myelin.fields')

/** The guard behind a DTO, or behind an object or list that was read from one. */
export function guardOf(value: unknown): Guard | undefined {
  return (value as { [GUARD]?: Guard } | null | undefined)?.[GUARD]
}

/**
 * Stands between code and one object or list of a DTO, so that only declared fields are written,
 * and only with copies. The data beneath is plain, and a nested value gets its guard when it is
 * first read.
 */
export class Guard implements ProxyHandler<object> {
  readonly proxy: object
  /** Of the last validation. */
  errors?: DtoErrors
  /**
   * Whether an absent object or list reads as an empty draft, which joins the data when it is first
   * written to.
   */
  offersDrafts: boolean
  #children?: WeakMap<object, Guard>
  #drafts?: Map<string, Guard>

  constructor(
    public field: Field,
    readonly data: object,
    readonly parent?: Guard,
    readonly path: readonly string[] = [],
  ) {
    this.offersDrafts = parent?.offersDrafts ?? true
    this.proxy = new Proxy(data, this)
  }

  get(data: object, key: string | symbol, receiver: unknown): unknown {
    if (key === GUARD) return this
    if (key === FIELDS) return [...(this.field.properties?.keys() ?? [])]
    const field = typeof key === 'string' && this.#fieldAt(key)
    if (!field) return Reflect.get(data, key, receiver)
    const value = own(data, key)
    // A proxy has to give the very values of a frozen object.
    if (field.scalar || !Object.isExtensible(data)) return value
    if (value === undefined)
      return this.offersDrafts && !Array.isArray(data) ? this.#draft(key, field).proxy : value
    return fits(field, value) ? this.#child(key, field, value).proxy : value
  }

  set(data: object, key: string | symbol, value: unknown, receiver: unknown): boolean {
    if (typeof key === 'symbol' || (key === 'length' && Array.isArray(data)))
      return Reflect.set(data, key, value)
    if (!this.field.properties || this.field.properties.has(key)) this.write(key, value, 'strict')
    else if (isWritableMember(data, key)) return Reflect.set(data, key, value, receiver)
    else throw new PropertyNotFound(this.field, this.path, key)
    return true
  }

  write(key: string, value: unknown, mode: CopyMode): void {
    const field = this.#fieldAt(key)
    const source = guardOf(value)
    // Sorting a list moves its own items, which must stay the objects that code already holds.
    const isMove = source?.parent === this && Array.isArray(this.data)
    const given = isPresent(field, value) || field?.default === undefined ? value : field.default
    const copy = isMove ? source.data : copyValue(field, given, [...this.path, key], mode)
    this.#drafts?.delete(key)
    if (!isPresent(field, copy) && this.field.properties) {
      delete (this.data as Record<string, unknown>)[key]
      return
    }
    put(this.data, key, copy)
    this.#joinParent()
  }

  /**
   * Writes the declared members of `values`. An object that is there already keeps the members that
   * are not given.
   */
  merge(values: Record<string, unknown>): void {
    for (const [name, field] of this.field.properties ?? []) {
      const value = own(values, name)
      if (value === undefined) continue
      const current = own(this.data, name)
      if (field.properties && isRecord(value) && isRecord(current))
        this.#child(name, field, current).merge(value)
      else this.write(name, value, 'lenient')
    }
  }

  /** Changes the definition of this instance alone, and applies the defaults that it brings. */
  redefine(field: Field): void {
    this.field = field
    for (const [name, member] of field.properties ?? []) {
      const value = own(this.data, name)
      const child = this.#drafts?.get(name) ?? this.#children?.get(value as object)
      if (child) child.field = member
      if (member.default !== undefined && value === undefined)
        this.write(name, undefined, 'lenient')
    }
  }

  #fieldAt(key: string): Field | undefined {
    if (!Array.isArray(this.data)) return this.field.properties?.get(key)
    return /^\d+$/.test(key) ? this.field.items : undefined
  }

  #child(key: string, field: Field, data: object): Guard {
    this.#children ??= new WeakMap()
    let child = this.#children.get(data)
    if (!child)
      this.#children.set(data, (child = new Guard(field, data, this, [...this.path, key])))
    return child
  }

  #draft(key: string, field: Field): Guard {
    this.#drafts ??= new Map()
    let draft = this.#drafts.get(key)
    if (!draft) {
      const empty = copyValue(
        field,
        field.type === 'array' ? [] : {},
        [...this.path, key],
        'lenient',
      ) as object
      this.#drafts.set(key, (draft = this.#child(key, field, empty)))
    }
    return draft
  }

  #joinParent(): void {
    const { parent } = this
    const key = this.path[this.path.length - 1]
    if (!parent || parent.#drafts?.get(key) !== this) return
    parent.#drafts.delete(key)
    put(parent.data, key, this.data)
    parent.#joinParent()
  }
}

function fits(field: Field, value: unknown): value is object {
  return field.type === 'array' ? Array.isArray(value) : isRecord(value)
}

/** True for a class field or a setter of a subclass. */
function isWritableMember(data: object, key: string): boolean {
  if (key === '__proto__') return false
  for (let holder = data; holder; holder = Object.getPrototypeOf(holder)) {
    const member = Object.getOwnPropertyDescriptor(holder, key)
    if (member) return holder === data || member.set !== undefined
  }
  return false
}
