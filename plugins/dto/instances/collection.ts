import { MyelinError } from '../../../kernel/index.js'
import { type DtoErrors, findErrors } from '../validation/find-errors.js'
import { type Guard, guardOf } from './guard.js'

/** One list of a DTO, validated apart from the rest. It follows later changes to that list. */
export class Collection<T = unknown> implements Iterable<T> {
  readonly #list: readonly T[]
  readonly #guard: Guard
  #errors?: DtoErrors

  constructor(list: readonly T[]) {
    const guard = guardOf(list)
    if (guard?.field.type !== 'array') {
      throw new MyelinError(
        'E_DTO_USAGE',
        'A Collection takes an array field of a DTO: new Collection(dto.users).',
      )
    }
    this.#list = list
    this.#guard = guard
  }

  validate(): boolean {
    this.#errors = findErrors(this.#guard.field, this.#guard.data)
    return !this.#errors
  }

  /**
   * What the last `validate()` found, by paths such as `1.email`. The empty path is the list
   * itself.
   */
  getErrors(): DtoErrors {
    return this.#errors ?? {}
  }

  [Symbol.iterator](): Iterator<T> {
    return this.#list[Symbol.iterator]()
  }
}
