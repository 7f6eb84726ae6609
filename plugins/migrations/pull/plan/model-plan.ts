import type { ClassName } from '../naming/class-names.js'
import type { Members } from '../naming/members.js'
import type { AdoptedTable } from './adopted-table.js'

/** A model that a relation can name: a new one, or one that the application has. */
export interface Target {
  className: string
  /** Absolute. */
  path: string
}

export interface RelationPlan {
  kind: 'BelongsTo' | 'HasOne' | 'HasMany' | 'BelongsToMany'
  property: string
  target: Target
  nullable?: boolean
  /** The model of the pivot table. */
  pivot?: Target
  /** The decorator's other options. Those that go without saying are undefined. */
  options: Record<string, unknown>
}

/** A model that is to be written. */
export interface ModelPlan extends AdoptedTable, ClassName, Target {
  members: Members
  relations: RelationPlan[]
}
