import type { AnyModel, ModelClass } from '../model/model-types.js'
import { schemaOfModel } from '../model/instance/state.js'
import { readRelation, writeRelation } from './access.js'
import { declarationsOf } from '../schema/declarations.js'
import type { RelationDeclaration, RelationOptions } from '../schema/relation.js'

function relationDecorator<Option extends keyof RelationOptions>(
  kind: RelationDeclaration['kind'],
) {
  return (target: () => ModelClass, options?: Pick<RelationOptions, Option>) =>
    (prototype: object, property: string): void => {
      declarationsOf(prototype.constructor).relations.push({
        kind,
        property,
        target,
        options: options ?? {},
      })
      Object.defineProperty(prototype, property, {
        configurable: true,
        get(this: AnyModel) {
          return readRelation(this, schemaOfModel(this).relation(property))
        },
        set(this: AnyModel, value: unknown) {
          writeRelation(this, schemaOfModel(this).relation(property), value)
        },
      })
    }
}

export const BelongsTo = relationDecorator<
  'foreignKey' | 'ownerKey' | 'onDelete' | 'onUpdate' | 'constraint' | 'index'
>('belongsTo')
export const HasOne = relationDecorator<'foreignKey' | 'localKey' | 'dependent' | 'index'>('hasOne')
export const HasMany = relationDecorator<'foreignKey' | 'localKey' | 'dependent' | 'index'>(
  'hasMany',
)
export const BelongsToMany = relationDecorator<
  | 'pivotTable'
  | 'pivot'
  | 'foreignPivotKey'
  | 'relatedPivotKey'
  | 'parentKey'
  | 'relatedKey'
  | 'dependent'
  | 'index'
>('belongsToMany')
