import { isPromise } from 'node:util/types'
import { MyelinError } from '../../../kernel/index.js'
import type { Path } from '../instances/copy-value.js'
import { NestedTooDeeply } from '../errors.js'
import type { Field, RuleName } from '../field.js'
import { failuresOf } from './joi-schema.js'
import { MAX_DEPTH, MAX_ERRORS } from '../limits.js'
import { own } from '../records.js'

/** Messages by dotted path, such as `phones.1.number`. The empty path is the value as a whole. */
export type DtoErrors = Record<string, string[]>

/** What is wrong with a value, or nothing. */
export function findErrors(field: Field, value: unknown): DtoErrors | undefined {
  const inspection = new Inspection()
  inspection.visit(field, value, field.required)
  return inspection.errors && Object.fromEntries(inspection.errors)
}

class Inspection {
  errors?: Map<string, string[]>
  #count = 0
  readonly #path: Path = []

  visit(field: Field, value: unknown, required: boolean): void {
    if (value === null && field.nullable) return
    if (value == null || (value === '' && field.required)) {
      if (required) this.#report(field.messages.required ?? 'is required')
      return
    }
    if (!this.#checkRules(field, value)) return
    const before = this.#count
    if (!field.scalar) this.#visitMembers(field, value as object)
    // The application's validators may rely on the type of the value, and on its members.
    if (this.#count > before) return
    for (const validator of field.validators) {
      const passed = validator.validate(value)
      // A promise would pass for true.
      if (isPromise(passed))
        throw new MyelinError('E_DTO_USAGE', `${field.origin}: a validator cannot be async.`)
      if (!passed) this.#report(validator.getError())
    }
  }

  /** False if the value is not even of the right type. */
  #checkRules(field: Field, value: unknown): boolean {
    const failures = failuresOf(field, value)
    if (!failures) return true
    const wrongType = failures.find(({ rule }) => rule === 'type')
    for (const { rule, message } of wrongType ? [wrongType] : failures) {
      this.#report(field.messages[rule as RuleName] ?? message)
    }
    return !wrongType
  }

  #visitMembers({ items, properties }: Field, value: object): void {
    if (this.#path.length >= MAX_DEPTH) return this.#report(NestedTooDeeply.reason)
    if (items && Array.isArray(value)) {
      for (let index = 0; index < value.length && this.#count < MAX_ERRORS; index++) {
        this.#visitMember(index, items, value[index], true)
      }
    }
    if (!properties) return
    for (const [name, member] of properties) {
      if (this.#count < MAX_ERRORS)
        this.#visitMember(name, member, own(value, name), member.required)
    }
  }

  #visitMember(key: string | number, field: Field, value: unknown, required: boolean): void {
    this.#path.push(key)
    this.visit(field, value, required)
    this.#path.pop()
  }

  #report(message: string): void {
    if (this.#count++ >= MAX_ERRORS) return
    const path = this.#path.join('.')
    this.errors ??= new Map()
    this.errors.set(path, [...(this.errors.get(path) ?? []), message])
  }
}
