import { DefinitionLoader } from '../definition/loader.js'
import type { DtoType } from '../types/dto-type.js'
import { Dto, type UntypedFields, guardIn, isPath, pathOf } from './dto.js'
import type { Field } from '../field.js'

/** Reads a definition once, and makes instances of it. `T` types their fields. */
export class DtoFactory<T = UntypedFields> {
  readonly field: Field

  constructor(source: string | URL | Field, options: { types?: DtoType[] } = {}) {
    this.field = isPath(source) ? new DefinitionLoader(options).load(pathOf(source)) : source
  }

  /** A new instance that holds only the defaults. */
  create(): Dto & T {
    const dto = new Dto()
    guardIn(dto).redefine(this.field)
    return dto as Dto & T
  }
}
