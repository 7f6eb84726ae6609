import type { AnyModel, ModelClass } from '../model/model-types.js'
import { schemaOfModel } from '../model/instance/state.js'
import { readRelation, writeRelation } from './access.js'
import { declarationsOf } from '../schema/declarations.js'
import type { RelationDeclaration, RelationOptions } from '../schema/relation.js'

function relationDecorator<
  Option extends keyof RelationOptions,
  Target extends ModelClass | Record<string, ModelClass> = ModelClass,
>(kind: RelationDeclaration['kind']) {
  return (target: () => Target, options?: Pick<RelationOptions, Option>) =>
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
export const HasOne = relationDecorator<'foreignKey' | 'localKey' | 'dependent' | 'index' | 'as'>(
  'hasOne',
)
export const HasMany = relationDecorator<'foreignKey' | 'localKey' | 'dependent' | 'index' | 'as'>(
  'hasMany',
)
export const BelongsToMany = relationDecorator<
  | 'pivotTable'
  | 'pivot'
  | 'as'
  | 'foreignPivotKey'
  | 'relatedPivotKey'
  | 'parentKey'
  | 'relatedKey'
  | 'dependent'
  | 'index'
>('belongsToMany')
export const HasManyThrough = relationDecorator<
  'through' | 'foreignKey' | 'localKey' | 'throughForeignKey' | 'throughLocalKey'
>('hasManyThrough')
/** Belongs to one of several models. Each is listed under the name that its type column holds. */
export const MorphTo = relationDecorator<'foreignKey' | 'typeColumn', Record<string, ModelClass>>(
  'morphTo',
)
