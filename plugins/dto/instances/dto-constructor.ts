import { Dto as DtoClass, type UntypedFields } from './dto.js'

// A class cannot take its members from a type argument; a constructor signature can.
interface DtoConstructor {
  new <T extends object = UntypedFields>(): DtoClass & T
  readonly prototype: DtoClass
}

export type Dto = DtoClass
/** Data with a definition. `new Dto<User>()` and `extends Dto<User>` type its fields. */
export const Dto = DtoClass as DtoConstructor
