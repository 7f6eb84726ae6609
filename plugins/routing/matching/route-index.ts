import type { Pattern, Segment } from './pattern.js'

const SLASH = 47

class Branch<T> {
  readonly statics = new Map<string, Branch<T>>()
  readonly mixed: { key: string; regexp: RegExp; branch: Branch<T> }[] = []
  readonly methods = new Map<string, T>()
  param: Branch<T> | undefined
  wildcard: Branch<T> | undefined

  child(segment: Segment): Branch<T> {
    if (segment.kind === 'static') {
      if (!this.statics.has(segment.key)) this.statics.set(segment.key, new Branch())
      return this.statics.get(segment.key)!
    }
    if (segment.kind !== 'mixed') return (this[segment.kind] ??= new Branch())
    if (!this.mixed.some(({ key }) => key === segment.key)) {
      this.mixed.push({ ...segment, branch: new Branch() })
      // The most text first, or `:name.:type` would hide `:name.json`.
      this.mixed.sort((a, b) => textLength(b.key) - textLength(a.key))
    }
    return this.mixed.find(({ key }) => key === segment.key)!.branch
  }

  entryFor(method: string): T | undefined {
    return this.methods.get(method) ?? (method === 'HEAD' ? this.methods.get('GET') : undefined)
  }
}

/**
 * A tree of path segments, so that a match costs the same among ten routes as among thousands. At
 * each segment, text wins over text mixed with parameters, that over a parameter, and that over a
 * wildcard.
 */
export class RouteIndex<T> {
  readonly #root = new Branch<T>()
  readonly #methods = new Set<string>()

  /** The first entry for a method and a pattern stays. */
  add(method: string, pattern: Pattern, entry: T): void {
    const { methods } = pattern.segments.reduce(
      (branch, segment) => branch.child(segment),
      this.#root,
    )
    if (!methods.has(method)) methods.set(method, entry)
    this.#methods.add(method)
    if (method === 'GET') this.#methods.add('HEAD')
  }

  /**
   * Finds the entry, and pushes the undecoded value of each parameter onto `values`. One trailing
   * slash is ignored.
   */
  find(method: string, path: string, values: string[]): T | undefined {
    return path.charCodeAt(0) === SLASH ? walk(this.#root, method, path, 1, values) : undefined
  }

  methodsFor(path: string): string[] {
    return [...this.#methods].filter((method) => this.find(method, path, []))
  }
}

function textLength(key: string): number {
  return key.replaceAll(' param ', '').length
}

function walk<T>(
  branch: Branch<T>,
  method: string,
  path: string,
  start: number,
  values: string[],
): T | undefined {
  if (start >= path.length) return branch.entryFor(method)
  const slash = path.indexOf('/', start)
  const end = slash < 0 ? path.length : slash
  if (end === start) return undefined
  const segment = path.slice(start, end)

  const next = branch.statics.size ? branch.statics.get(segment) : undefined
  let found = next && walk(next, method, path, end + 1, values)
  if (found) return found

  const known = values.length
  for (const mixed of branch.mixed) {
    const match = mixed.regexp.exec(segment)
    if (!match) continue
    values.push(...match.slice(1))
    if ((found = walk(mixed.branch, method, path, end + 1, values))) return found
    values.length = known
  }
  if (branch.param) {
    values.push(segment)
    if ((found = walk(branch.param, method, path, end + 1, values))) return found
    values.length = known
  }
  if ((found = branch.wildcard?.entryFor(method))) values.push(path.slice(start))
  return found
}
