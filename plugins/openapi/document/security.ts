import { MyelinError, token } from '../../../kernel/index.js'
import type { Filter } from '../../routing/index.js'
import type { Operation, SchemeDefinition } from './document.js'

/** Extension point: a credential, and the filters that let in a request which has it. */
export interface SecurityScheme {
  /** Its key in the document. Of two with one name, the later is used. */
  name: string
  /** As routes give them. A filter that several schemes list takes any one of them. */
  filters: (string | Filter)[]
  definition: SchemeDefinition
}
export const SecurityScheme = token<SecurityScheme>('SecurityScheme')

/** The security schemes of one document. */
export class Security {
  readonly #schemes: SecurityScheme[]
  readonly #used = new Set<string>()

  constructor(schemes: SecurityScheme[]) {
    const faulty = schemes.find(({ name }) => !/^[\w.-]+$/.test(name))
    if (faulty) {
      const rule = 'may have only letters, digits, ".", "-" and "_"'
      throw new MyelinError(
        'E_OPENAPI',
        `the name of the security scheme "${faulty.name}" ${rule}.`,
      )
    }
    this.#schemes = [...new Map(schemes.map((scheme) => [scheme.name, scheme])).values()]
  }

  /** Of the schemes that some route needed. */
  get definitions(): Record<string, SchemeDefinition> | undefined {
    const used = this.#schemes.filter(({ name }) => this.#used.has(name))
    return used.length
      ? Object.fromEntries(used.map(({ name, definition }) => [name, definition]))
      : undefined
  }

  /**
   * Each smallest set of credentials that passes all the filters. Undefined if none of them asks
   * for one.
   */
  requiredBy(filters: readonly (string | Filter)[]): Operation['security'] {
    let ways: string[][] = [[]]
    for (const filter of filters) {
      const names = this.#schemes
        .filter((scheme) => scheme.filters.includes(filter))
        .map(({ name }) => name)
      if (!names.length) continue
      ways = smallest(ways.flatMap((way) => names.map((name) => [...new Set([...way, name])])))
    }
    if (!ways[0].length) return undefined
    for (const name of ways.flat()) this.#used.add(name)
    return ways.map((way) => Object.fromEntries(way.map((name) => [name, []])))
  }
}

/** Leaves out each set that holds another. */
function smallest(sets: string[][]): string[][] {
  const kept: string[][] = []
  for (const set of sets.toSorted((a, b) => a.length - b.length)) {
    const holdsAnother = kept.some((other) => other.every((name) => set.includes(name)))
    if (!holdsAnother) kept.push(set)
  }
  return kept
}
