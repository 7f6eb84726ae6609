import { HttpError, type ServerSettings } from '../../../http/index.js'

export interface Fields {
  [name: string]: FieldValue | undefined
}
type FieldValue = string | Fields | FieldValue[]
export type Place = 'query' | 'form'
export type FieldLimits = Pick<ServerSettings, 'max_parameters' | 'max_depth'>

/**
 * A function stands for bytes that may not be text. It runs when the field is read, and throws if
 * they are not.
 */
export type FieldText = string | (() => string)

type Member = FieldText | Branch

const OPEN = 0x5b
const CLOSE = 0x5d
const LONGEST_NAME_SHOWN = 100
/** A list or an object costs about as much as a value, and one deep name makes dozens. */
const BRANCHES_PER_VALUE = 7
const FEWEST_BRANCHES_ALLOWED = 35_000

/** How messages name a field. */
export function describeField(place: Place, name: string): string {
  return `${place} field "${name.length > LONGEST_NAME_SHOWN ? `${name.slice(0, LONGEST_NAME_SHOWN)}…` : name}"`
}

/**
 * Nests fields by their names. It keeps every value and key, where qs would renumber `quantity[17]`
 * to 0.
 */
export class FieldTree {
  readonly #root = new Branch()
  #count = 0
  #branches = 0

  constructor(
    readonly place: Place,
    private readonly limits: FieldLimits,
  ) {}

  add(name: string, value: FieldText): void {
    const { max_parameters: most, max_depth: maxDepth } = this.limits
    if (++this.#count > most)
      throw this.#tooLarge(`has more than ${most} values (server.max_parameters)`)
    const depth = depthOf(name)
    if (depth > maxDepth)
      throw this.#tooLarge(`is nested more than ${maxDepth} deep (server.max_depth)`)
    if (depth === 1) return this.#root.put(this.#checked(name), value)

    let open = name.indexOf('[')
    let key = name.slice(0, open)
    let branch = this.#root
    while (open < name.length) {
      if (!branch.hasBranchAt(key)) this.#countBranch()
      branch = branch.branchAt(this.#checked(key))
      const close = name.indexOf(']', open)
      key = name.slice(open + 1, close) || branch.freeIndex()
      open = close + 1
    }
    branch.put(this.#checked(key), value)
  }

  toFields(): Fields {
    return this.#root.toFields()
  }

  #countBranch(): void {
    const most = Math.max(this.limits.max_parameters * BRANCHES_PER_VALUE, FEWEST_BRANCHES_ALLOWED)
    if (++this.#branches <= most) return
    throw this.#tooLarge(`has more than ${most} nested lists and objects (server.max_parameters)`)
  }

  #checked(key: string): string {
    if (key === '__proto__')
      throw new HttpError(400, `The ${this.place} has a key called "__proto__".`)
    return key
  }

  #tooLarge(fault: string): HttpError {
    return new HttpError(this.place === 'query' ? 400 : 413, `The ${this.place} ${fault}.`)
  }
}

/** The number of keys in `a[b][]`. A name of any other pattern is one key, brackets and all. */
function depthOf(name: string): number {
  const first = name.indexOf('[')
  if (first < 1) return 1
  let depth = 1
  let isOpen = false
  for (let at = first; at < name.length; at++) {
    const code = name.charCodeAt(at)
    if (isOpen === (code === OPEN)) return 1
    if (code === OPEN) depth++
    isOpen = code !== CLOSE
  }
  return isOpen ? 1 : depth
}

/** A list or an object, which is not known until all its keys are. */
class Branch {
  // In a deep name each branch has one member, and a Map for each would cost more than all else.
  #firstKey: string | undefined
  #first: Member | undefined
  #others: Map<string, Member> | undefined
  #index = 0

  freeIndex(): string {
    while (this.#get(String(this.#index)) !== undefined) this.#index++
    return String(this.#index)
  }

  /** A key that comes again holds a list. */
  put(key: string, value: FieldText): void {
    if (this.#get(key) === undefined) return this.#set(key, value)
    const list = this.branchAt(key)
    list.#set(list.freeIndex(), value)
  }

  hasBranchAt(key: string): boolean {
    return this.#get(key) instanceof Branch
  }

  branchAt(key: string): Branch {
    const member = this.#get(key)
    if (member instanceof Branch) return member
    const branch = new Branch()
    if (member !== undefined) branch.#set('0', member)
    this.#set(key, branch)
    return branch
  }

  toFields(): Fields {
    const others = this.#others
    if (this.#firstKey === undefined) return Object.create(null)
    const isNumbered =
      mayBeIndex(this.#firstKey) || (others !== undefined && [...others.keys()].some(mayBeIndex))
    const fields: Fields = isNumbered ? sparseObject() : Object.create(null)
    define(fields, this.#firstKey, Branch.#valueOf(this.#first!))
    if (others) for (const [key, member] of others) define(fields, key, Branch.#valueOf(member))
    return fields
  }

  static #valueOf(member: Member): FieldValue | (() => FieldValue) {
    if (!(member instanceof Branch)) return member
    const size = 1 + (member.#others?.size ?? 0)
    member.freeIndex()
    if (member.#index !== size) return member.toFields()

    const items = new Array<FieldValue | (() => FieldValue)>(size)
    for (let index = 0; index < size; index++)
      items[index] = Branch.#valueOf(member.#get(String(index))!)
    if (items.every((item) => typeof item !== 'function')) return items as FieldValue[]
    return () => items.map((item) => (typeof item === 'function' ? item() : item))
  }

  #get(key: string): Member | undefined {
    return key === this.#firstKey ? this.#first : this.#others?.get(key)
  }

  #set(key: string, member: Member): void {
    this.#firstKey ??= key
    if (key === this.#firstKey) this.#first = member
    else (this.#others ??= new Map()).set(key, member)
  }
}

function mayBeIndex(key: string): boolean {
  return key[0] >= '0' && key[0] <= '9'
}

/**
 * V8 gives `{ 1023: 'a' }` an array of 12 KB. An object that has once had a huge index keeps a
 * small table instead.
 */
function sparseObject(): Fields {
  const fields: Fields = { 1_000_000_000: undefined }
  delete fields[1_000_000_000]
  return Object.setPrototypeOf(fields, null)
}

function define(fields: Fields, key: string, value: FieldValue | (() => FieldValue)): void {
  if (typeof value === 'function') defineOnRead(fields, key, value)
  else fields[key] = value
}

function defineOnRead(fields: Fields, key: string, read: () => FieldValue): void {
  const set = (value: FieldValue) =>
    Object.defineProperty(fields, key, { value, writable: true })[key]
  Object.defineProperty(fields, key, {
    enumerable: true,
    configurable: true,
    get: () => set(read()),
    set,
  })
}
