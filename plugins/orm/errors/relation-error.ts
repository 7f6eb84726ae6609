import { MyelinError } from '../../../kernel/index.js'

type Code =
  'E_RELATION_KEY' | 'E_RELATION_NOT_LOADED' | 'E_RELATION_RESTRICTED' | 'E_RELATION_USAGE'

/** A relation was used in a way that it cannot be, or it forbids a `destroy()`. */
export class RelationError extends MyelinError {
  /** The model and the relation, such as `Post.author`. */
  readonly relation: string

  /** @internal */
  constructor(code: Code, relation: { name: string; owner: { name: string } }, problem: string) {
    const label = `${relation.owner.name}.${relation.name}`
    super(code, `${label} ${problem}`)
    this.relation = label
  }
}
