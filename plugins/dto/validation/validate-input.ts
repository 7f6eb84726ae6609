import { copyValue } from '../instances/copy-value.js'
import { Dto, guardIn } from '../instances/dto.js'
import { NestedTooDeeply } from '../errors.js'
import type { Field } from '../field.js'
import { type DtoErrors, findErrors } from './find-errors.js'
import { isRecord } from '../records.js'

/**
 * Makes a DTO of untrusted input, of any shape: undeclared keys are dropped, and defaults are
 * applied.
 */
export function validateInput(field: Field, input: unknown): { dto: Dto; errors?: DtoErrors } {
  const dto = new Dto()
  const guard = guardIn(dto)
  guard.field = field
  // An action asks `if (dto.address)` to learn what was sent.
  guard.offersDrafts = false
  try {
    const data = copyValue(field, input ?? {}, [], 'lenient')
    if (isRecord(data)) Object.assign(guard.data, data)
    guard.errors = findErrors(field, data)
  } catch (error) {
    if (!(error instanceof NestedTooDeeply)) throw error
    guard.errors = { [error.path]: [NestedTooDeeply.reason] }
  }
  return guard.errors ? { dto, errors: guard.errors } : { dto }
}
