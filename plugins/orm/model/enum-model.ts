import { Column } from './decorators.js'
import { ENUM } from '../schema/declarations.js'
import { Model } from './model.js'
import { stateOf } from './instance/state.js'

/**
 * A model whose rows are fixed in code, as static instances. Reading a row gives that very
 * instance.
 */
export class EnumModel extends Model {
  /** @internal */
  static readonly [ENUM] = true

  @Column({ type: 'string', unique: true }) declare readonly name: string

  constructor(id: number, name: string) {
    super()
    Object.assign(this, { id, name })
    stateOf(this).isStored = true
    stateOf(this).written = { id, name }
  }

  override toString(): string {
    return this.name
  }
}
