import { databaseFor } from '../../connection/binding.js'
import type { Database } from '../../connection/database.js'
import { RelationError } from '../../errors/relation-error.js'
import { keyOf } from '../../model/instance/values.js'
import type { AnyModel } from '../../model/model-types.js'
import { queryWith } from '../../model/query/query.js'
import { byKey } from '../../query/query-data.js'
import { keyText, runsOf } from '../../schema/key.js'
import type { RelationSchema } from '../../schema/relation.js'
import { checkTarget, checkedKey, linkIdentity, referenceTo } from '../keys.js'
import { loadedValue, noteOf, refill, setLoaded } from '../loaded.js'
import { link, relink, unlink } from './pivot.js'

/** Keys of related rows, by their text. */
type Keys = Map<string, unknown>

/**
 * Changes the links of one model's belongsToMany, and keeps the collection in step if it is loaded.
 */
export class Membership {
  readonly #model: AnyModel
  readonly #relation: RelationSchema
  readonly #ownerKey: unknown
  readonly #db: Database

  constructor(model: AnyModel, relation: RelationSchema) {
    this.#model = model
    this.#relation = relation
    this.#ownerKey = referenceTo(model, relation.ownerKey, relation)
    this.#db = databaseFor(relation.target)
  }

  async attach(items: readonly unknown[], values?: object): Promise<void> {
    const keys = this.#keysOf(items)
    if (keys.size === 0) return
    await this.#db.transaction(async () => {
      await link(this.#relation, this.#ownerKey, [...keys.values()], values)
      await this.#reflect('attach', keys, items)
    })
  }

  async detach(items: readonly unknown[] | 'all'): Promise<void> {
    if (items === 'all' && this.#relation.target.hidesRows) return this.sync([])
    const keys = items === 'all' ? undefined : this.#keysOf(items)
    await this.#db.transaction(async () => {
      await unlink(this.#relation, [this.#ownerKey], keys && [...keys.values()])
      await (keys ? this.#reflect('detach', keys, []) : this.#reflect('sync', new Map(), []))
    })
  }

  async sync(items: readonly unknown[], values?: object): Promise<void> {
    const keys = this.#keysOf(items)
    await this.#db.transaction(async () => {
      await relink(this.#relation, this.#ownerKey, [...keys.values()], values)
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
        [...keys].filter(([text]) => !before.has(text)).map(([, key]) => key),
      )
    } else {
      await relink(this.#relation, this.#ownerKey, [...keys.values()])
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
    const identity = await linkIdentity(this.#relation, this.#relation.targetKey, () => {
      const models = [
        ...candidates,
        ...(this.#members() ?? []),
        ...(noteOf(this.#model, this.#relation)?.linked ?? []),
      ]
      return [...keys.values(), ...models.map((model) => this.#keyOf(model))]
    })
    const members = this.#members()
    if (!members) return
    const textOf = (member: AnyModel) => identity(this.#keyOf(member))
    const named = new Set([...keys.values()].map(identity))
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
    this.#db.undoOnRollback(() => refill(members, before))
    if (linked) this.#markLinked(changed(linked))
  }

  /**
   * Models among which each key has its own: one that is loaded or was given, or else read from the
   * database.
   */
  async #modelsFor(keys: Keys, items: readonly unknown[]): Promise<AnyModel[]> {
    const { target, targetKey } = this.#relation
    const atHand = [...items, ...this.#members()!].filter(
      (item): item is AnyModel => item instanceof target.type,
    )
    const texts = new Set(atHand.map((model) => this.#textOf(model)))
    const missing = [...keys].filter(([text]) => !texts.has(text)).map(([, key]) => key)
    const found = []
    for (const some of runsOf(targetKey, missing))
      found.push(await queryWith(byKey(target, targetKey, some)).get())
    return [...found.flat(), ...atHand]
  }

  #markLinked(linked: readonly AnyModel[]): void {
    const mark = (value?: readonly AnyModel[]) => {
      const members = this.#members()
      if (members) setLoaded(this.#model, this.#relation, members, { linked: value })
    }
    const before = noteOf(this.#model, this.#relation)?.linked
    mark(linked)
    this.#db.undoOnRollback(() => mark(before))
  }

  #members(): AnyModel[] | undefined {
    return loadedValue(this.#model, this.#relation) as AnyModel[] | undefined
  }

  #keysOf(items: readonly unknown[]): Keys {
    const keys = Array.from(items, (item) => this.#keyOf(item))
    return new Map(keys.map((key) => [this.#keyText(key), key]))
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
    const isList = Array.isArray(item) && relation.targetKey.length > 1
    if (typeof item !== 'object' || isList || ArrayBuffer.isView(item)) return item
    checkTarget(relation, item)
    const key = keyOf(item, relation.targetKey)
    // A member that has been deleted since it was loaded still has its key, by which it can be
    // unlinked.
    return key ?? referenceTo(item, relation.targetKey, relation)
  }

  #textOf(member: AnyModel): string {
    return this.#keyText(this.#keyOf(member))
  }

  #keyText(key: unknown): string {
    return keyText(this.#relation.targetKey, checkedKey(this.#relation, key))
  }
}
