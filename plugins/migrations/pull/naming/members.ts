import { Model } from '../../../orm/index.js'
import { camelCase, startingWithLetter, wordsOf } from './words.js'

/** These exist only as types. */
const HOOK = /^(before|after)(Save|Create|Update|Delete|Commit|Rollback)$/
/** What a model may come to need. With a `then`, it would be taken for a promise. */
const KEPT_FREE = ['forceDelete', 'pivot', 'refresh', 'restore', 'then']

const isReserved = (name: string) =>
  name in Model.prototype || HOOK.test(name) || KEPT_FREE.includes(name)

/**
 * The properties of one model. Queries take a column by its property or by its name, so no property
 * may be the name of another column.
 */
export class Members {
  readonly #taken: Set<string>
  readonly #properties = new Map<string, string>()

  constructor(columns: readonly string[]) {
    this.#taken = new Set(columns)
    for (const column of columns) {
      const words = startingWithLetter(wordsOf(column), 'column')
      const isOwn = camelCase(words) === column && !isReserved(column)
      const choices = isReserved(camelCase(words)) ? [[...words, 'value']] : [words]
      this.#properties.set(column, isOwn ? column : this.claim(choices))
    }
    // Every model has this property, and only a column can fill it.
    this.#taken.add('id')
  }

  propertyOf(column: string): string {
    return this.#properties.get(column)!
  }

  /** The first of the choices that is free, or else the last with a number. */
  claim(choices: readonly (readonly string[])[]): string {
    const names = choices.map((words) => camelCase(startingWithLetter(words, 'related')))
    const isFree = (name: string) => !this.#taken.has(name) && !isReserved(name)
    let name = names.find(isFree)
    for (let number = 2; !name; number++) name = [`${names.at(-1)}${number}`].find(isFree)
    this.#taken.add(name)
    return name
  }
}
