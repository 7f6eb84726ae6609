const SEPARATORS = /[^\p{ID_Continue}]+|[\p{Pc}\p{Cf}\p{Po}]+/u
const HUMP = /(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/u
const ENGLISH = /^[a-z]+$/
const IRREGULAR_PLURAL = /(people|children|women|^men|criteria)$/
const UNCOUNTABLE = /^(\w*data|media|staff|sms|gas|dns|os|ios|gps)$/
/** Plurals that lose just their last letter, where the usual rules would take more. */
const REGULAR_PLURAL = /^(caches|cookies|bases|niches|ties|calories)$/

/** In lower case, whatever the style: `OrderID`, `order_id` and `Order Id` give the same two. */
export function wordsOf(name: string): string[] {
  return name
    .normalize('NFC')
    .split(SEPARATORS)
    .flatMap((part) => part.split(HUMP))
    .filter(Boolean)
    .map((word) => word.toLowerCase())
}

export function pascalCase(words: readonly string[]): string {
  return words.map((word) => word.replace(/^./u, (first) => first.toUpperCase())).join('')
}

export function camelCase([first = '', ...rest]: readonly string[]): string {
  return first + pascalCase(rest)
}

/** The words, behind `prefix` if an identifier cannot begin with them. */
export function startingWithLetter(words: readonly string[], prefix: string): string[] {
  return /^\p{ID_Start}/u.test(words[0] ?? '') ? [...words] : [prefix, ...words]
}

/** Whether a model would give this property that column by itself. In doubt, it says no. */
export function isUsualColumn(property: string, column: string): boolean {
  if (property === column) return column === column.toLowerCase()
  if (!/^[a-z\d]+([A-Z][a-z\d]+)*[A-Z]?$/.test(property)) return false
  return property.replace(/[A-Z]/g, '_$&').toLowerCase() === column
}

interface Rules {
  singularize(word: string): string
  pluralize(word: string): string
}

/** Changes the number of the last word of a name. It knows only English. */
export class Inflector {
  private constructor(private readonly rules: Rules) {}

  static async load(): Promise<Inflector> {
    return new Inflector((await import('sequelize')).Utils)
  }

  singular(words: readonly string[]): string[] {
    const last = words.at(-1) ?? ''
    const isPlural = /..s$/.test(last) || IRREGULAR_PLURAL.test(last)
    if (!isPlural || !ENGLISH.test(last) || UNCOUNTABLE.test(last)) return [...words]
    return words.with(
      -1,
      REGULAR_PLURAL.test(last) ? last.slice(0, -1) : this.rules.singularize(last),
    )
  }

  plural(words: readonly string[]): string[] {
    const last = words.at(-1) ?? ''
    if (!ENGLISH.test(last)) return [...words, 'list']
    return UNCOUNTABLE.test(last) ? [...words] : words.with(-1, this.rules.pluralize(last))
  }
}
