import { setSiblings } from '../model/instance/state.js'
import { fieldsOf, keyOf } from '../model/instance/values.js'
import type { AnyModel } from '../model/model-types.js'
import { createModels, saveModel } from '../model/write/save.js'
import { checkTarget, setKey } from '../relations/keys.js'
import { setLoaded } from '../relations/loaded.js'
import { hasSameColumns, partAt } from '../schema/key.js'
import { type RelationSchema, isCollection, isParent } from '../schema/relation.js'
import { type Blueprint, factoryError, nextValues, withLayers } from './blueprint.js'

/** How far factories may lead to one another. Past it, they are taken to go round in a circle. */
const MAX_DEPTH = 50

/** A model that has all its values, and what was given for the relations that need its key. */
interface Draft {
  model: AnyModel
  children: Map<RelationSchema, unknown>
}

/** Makes the models of one call of a factory, and all that their relations ask for. */
export class Production {
  constructor(
    private readonly stores: boolean,
    /** The blueprint of a value that is a factory. */
    private readonly blueprintOf: (value: unknown) => Blueprint | undefined,
  ) {}

  async models(blueprint: Blueprint, count: number, depth = 0): Promise<AnyModel[]> {
    const { schema } = blueprint
    if (depth > MAX_DEPTH) {
      const problem = `is ${MAX_DEPTH} relations deep. Its factories make each other without end.`
      throw factoryError(schema, problem)
    }
    const drafts: Draft[] = []
    for (let index = 0; index < count; index++)
      drafts.push(await this.#draft(blueprint, index, depth))
    const models = drafts.map(({ model }) => model)
    if (this.stores) await createModels(schema, models)
    setSiblings(models)
    for (const { model, children } of drafts)
      for (const [relation, given] of children)
        await this.#addChildren(model, relation, given, depth)
    return models
  }

  async #draft(blueprint: Blueprint, index: number, depth: number): Promise<Draft> {
    const { schema } = blueprint
    const model = new (schema.type as new () => AnyModel)()
    const children = new Map<RelationSchema, unknown>()
    for (const [property, value] of await nextValues(blueprint, index)) {
      const relation = schema.relations.get(property)
      if (relation?.kind === 'hasManyThrough')
        throw factoryError(schema, `cannot fill "${property}". Give those to the model between.`)
      if (relation && !isParent(relation) && !relation.pivot) children.set(relation, value)
      // Unlike fill(), this reaches read-only columns.
      else if (!relation) fieldsOf(model)[property] = unshared(value)
      else fieldsOf(model)[property] = held(relation, await this.#related(relation, value, depth))
    }
    return { model, children }
  }

  async #addChildren(owner: AnyModel, relation: RelationSchema, given: unknown, depth: number) {
    const key = keyOf(owner, relation.ownerKey)
    const inverses = [...relation.target.relations.values()].filter((other) =>
      pointsBack(other, relation, owner),
    )
    const links = Object.fromEntries([
      ...relation.targetKey.map(({ property }, at, all) => [
        property,
        partAt(all, key ?? null, at),
      ]),
      ...inverses.map(({ name }) => [name, owner]),
    ])
    const children = await this.#related(relation, given, depth, links)
    for (const child of listOf(relation, given).filter((one) => !this.blueprintOf(one))) {
      setKey(child as AnyModel, relation.targetKey, key ?? null)
      for (const { name } of inverses) fieldsOf(child as AnyModel)[name] = owner
      if (this.stores) await saveModel(child as AnyModel)
    }
    setLoaded(owner, relation, held(relation, children))
  }

  /** The given models, with a new one for each factory. Those of one factory in a row share a statement. */
  async #related(relation: RelationSchema, given: unknown, depth: number, links = {}) {
    const sources = listOf(relation, given)
    const models: AnyModel[] = []
    while (models.length < sources.length) {
      const source = sources[models.length]
      const blueprint = this.blueprintOf(source)
      // A morphTo checks what it is assigned against each of its models.
      if (!relation.branches)
        checkTarget(relation, blueprint ? Object.create(blueprint.schema.type.prototype) : source)
      let count = 1
      while (blueprint && sources[models.length + count] === source) count++
      const made = blueprint && (await this.models(withLayers(blueprint, links), count, depth + 1))
      for (const model of made ?? [source as AnyModel]) models.push(model)
    }
    return models
  }
}

function listOf(relation: RelationSchema, given: unknown): readonly unknown[] {
  if (!isCollection(relation)) return given === null ? [] : [given]
  if (Array.isArray(given)) return given
  const problem = `takes a list for "${relation.name}", such as factory.times(3).`
  throw factoryError(relation.owner, problem)
}

function held(relation: RelationSchema, models: AnyModel[]): AnyModel[] | AnyModel | null {
  return isCollection(relation) ? models : (models[0] ?? null)
}

/** Whether `other` is the relation by which a child of `relation` leads back to its owner. */
function pointsBack(other: RelationSchema, relation: RelationSchema, owner: AnyModel): boolean {
  if (!isParent(other) || !hasSameColumns(other.ownerKey, relation.targetKey)) return false
  return (other.branches ?? [other]).some(
    ({ target, targetKey }) =>
      owner instanceof target.type && hasSameColumns(targetKey, relation.ownerKey),
  )
}

/** A state's JSON would otherwise be one object in all of its models. */
function unshared(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(unshared)
  if (!value || Object.getPrototypeOf(value) !== Object.prototype) return value
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, unshared(member)]))
}
