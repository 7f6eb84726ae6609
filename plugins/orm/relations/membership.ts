import { spellingIn } from '../catalog/keys.js'
import { RelationError } from '../errors/relation-error.js'
import { database } from '../model/binding.js'
import type { AnyModel } from '../model/model-types.js'
import { Query } from '../query/query.js'
import type { RelationSchema } from '../schema/relation.js'
import { checkTarget, checkedKeyText, referenceTo, valueOf } from './keys.js'
import { loadedValue, noteOf, refill, setLoaded } from './loaded.js'
import { type Keys, link, relink, unlink } from './pivot.js'

/**
 * Changes the links of one model's belongsToMany, and keeps the collection in step if it is loaded.
 */
export class Membership {
  readonly #model: AnyModel
  readonly #relation: RelationSchema
  readonly #ownerKey: unknown

  constructor(model: AnyModel, relation: RelationSchema) {
    this.#model = model
    this.#relation = relation
    this.#ownerKey = referenceTo(model, relation.ownerColumn, relation)
  }

  async attach(items: readonly unknown[]): Promise<void> {
    const keys = this.#keysOf(items)
    if (keys.size === 0) return
    await database().transaction(async () => {
      await link(this.#relation, this.#ownerKey, keys)
      await this.#reflect('attach', keys, items)
    })
  }

  async detach(items: readonly unknown[] | 'all'): Promise<void> {
    const keys = items === 'all' ? undefined : this.#keysOf(items)
    await database().transaction(async () => {
      await unlink(this.#relation, [this.#ownerKey], keys && [...keys.values()])
      await (keys ? this.#reflect('detach', keys, []) : this.#reflect('sync', new Map(), []))
    })
  }

  async sync(items: readonly unknown[]): Promise<void> {
    const keys = this.#keysOf(items)
    await database().transaction(async () => {
      await relink(this.#relation, this.#ownerKey, keys)
      await this.#reflect('sync', keys, items)
    })
  }

  /**
   * Stores what was added to the collection and taken from it. Links that it never held are left
   * alone.
   */
  async save(): Promise<void> {
    const members = [...this.#members()!]
    const keys = this.#keysOf(members)
    const linked = noteOf(this.#model, this.#relation)?.linked
    if (linked) {
      const before: Keys = new Map(
        linked.map((member) => [this.#textOf(member), this.#keyOf(member)]),
      )
      const removed = [...before].filter(([text]) => !keys.has(text)).map(([, key]) => key)
      await unlink(this.#relation, [this.#ownerKey], removed)
      await link(
        this.#relation,
        this.#ownerKey,
        new Map([...keys].filter(([text]) => !before.has(text))),
      )
    } else {
      await relink(this.#relation, this.#ownerKey, keys)
    }
    this.#markLinked(members)
  }

  async #reflect(
    change: 'attach' | 'detach' | 'sync',
    keys: Keys,
    items: readonly unknown[],
  ): Promise<void> {
    if (!this.#members()) return
    const candidates = change === 'detach' ? [] : await this.#modelsFor(keys, items)
    const spelling = await spellingIn(database(), this.#relation.targetColumn, () => {
      const models = [
        ...candidates,
        ...(this.#members() ?? []),
        ...(noteOf(this.#model, this.#relation)?.linked ?? []),
      ]
      return [...keys.keys(), ...models.map((model) => this.#textOf(model))]
    })
    const members = this.#members()
    if (!members) return
    const textOf = (member: AnyModel) => spelling(this.#textOf(member))
    const named = new Set([...keys.keys()].map(spelling))
    const byText = new Map(candidates.map((model) => [textOf(model), model]))
    const additions = [...named].flatMap((text) => byText.get(text) ?? [])
    const changed = (list: readonly AnyModel[]) => {
      const kept = list.filter(
        (member) => change === 'attach' || named.has(textOf(member)) === (change === 'sync'),
      )
      const present = new Set(kept.map(textOf))
      return [...kept, ...additions.filter((member) => !present.has(textOf(member)))]
    }
    const before = [...members]
    const linked = noteOf(this.#model, this.#relation)?.linked
    refill(members, changed(before))
    database().afterRollback(() => refill(members, before))
    if (linked) this.#markLinked(changed(linked))
  }

  /**
   * Models among which each key has its own: one that is loaded or was given, or else read from the
   * database.
   */
  async #modelsFor(keys: Keys, items: readonly unknown[]): Promise<AnyModel[]> {
    const { target, targetColumn } = this.#relation
    const atHand = [...items, ...this.#members()!].filter(
      (item): item is AnyModel => item instanceof target.type,
    )
    const texts = new Set(atHand.map((model) => this.#textOf(model)))
    const missing = [...keys].filter(([text]) => !texts.has(text)).map(([, key]) => key)
    if (missing.length === 0) return atHand
    const found = await new Query<AnyModel>(target)
      .whereIn(targetColumn.property as 'id', missing as string[])
      .get()
    return [...found, ...atHand]
  }

  #markLinked(linked: readonly AnyModel[]): void {
    const mark = (value?: readonly AnyModel[]) => {
      const members = this.#members()
      if (members) setLoaded(this.#model, this.#relation, members, { linked: value })
    }
    const before = noteOf(this.#model, this.#relation)?.linked
    mark(linked)
    database().afterRollback(() => mark(before))
  }

  #members(): AnyModel[] | undefined {
    return loadedValue(this.#model, this.#relation) as AnyModel[] | undefined
  }

  #keysOf(items: readonly unknown[]): Keys {
    const keys = Array.from(items, (item) => this.#keyOf(item))
    return new Map(keys.map((key) => [checkedKeyText(this.#relation.targetColumn, key), key]))
  }

  #keyOf(item: unknown): unknown {
    const relation = this.#relation
    if (item == null) {
      throw new RelationError(
        'E_RELATION_USAGE',
        relation,
        `takes keys or ${relation.target.name} models, not ${item}`,
      )
    }
    if (typeof item !== 'object') return item
    checkTarget(relation, item)
    const key = valueOf(item, relation.targetColumn)
    // A member that has been deleted since it was loaded still has its key, by which it can be
    // unlinked.
    return key ?? referenceTo(item, relation.targetColumn, relation)
  }

  #textOf(member: AnyModel): string {
    return checkedKeyText(this.#relation.targetColumn, this.#keyOf(member))
  }
}
