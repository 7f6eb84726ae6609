import { isUnique } from '../../catalog/keys.js'
import { databaseFor } from '../../connection/binding.js'
import type { Bind, Dialect } from '../../dialects/dialect.js'
import { RelationError } from '../../errors/relation-error.js'
import { fillModel } from '../../model/instance/fill.js'
import { keyOf } from '../../model/instance/values.js'
import type { AnyModel } from '../../model/model-types.js'
import { type Query, queryWith } from '../../model/query/query.js'
import { createModels, saveModel } from '../../model/write/save.js'
import { among, byKey, unscoped } from '../../query/query-data.js'
import { keyReader, readableList, run } from '../../query/run/statements.js'
import { removeRows } from '../../query/run/write.js'
import { keyIn } from '../../query/sql/keys.js'
import { type Key, inRuns, partAt, runsOf } from '../../schema/key.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import type { Pivot, RelationSchema } from '../../schema/relation.js'
import { setKey } from '../keys.js'
import { setType } from '../morph.js'

/**
 * The rows of a pivot table. Each list of keys is short enough for one statement. Where `targets` is
 * left out, it means all the links of the owners.
 */
export interface Links {
  /** The keys of the rows that are linked. */
  find(owner: unknown, targets?: readonly unknown[]): Promise<unknown[]>
  remove(owners: readonly unknown[], targets?: readonly unknown[]): Promise<unknown>
  /** Like `remove`, for owners whose own rows are about to go. It spares no hidden link. */
  purge(owners: readonly unknown[]): Promise<unknown>
  add(owner: unknown, targets: readonly unknown[], values?: object): Promise<void>
  change(owner: unknown, targets: readonly unknown[], values: object): Promise<void>
}

export function linksOf(relation: RelationSchema): Links {
  const pivot = relation.pivot!
  return pivot.schema
    ? new ModelLinks(relation, pivot, pivot.schema)
    : new BareLinks(relation, pivot)
}

const ROWS_PER_INSERT = 5000

/** A table of two foreign keys, and nothing else that needs a value. */
class BareLinks implements Links {
  constructor(
    private readonly relation: RelationSchema,
    private readonly pivot: Pivot,
  ) {}

  async find(owner: unknown, targets?: readonly unknown[]): Promise<unknown[]> {
    const { targetKey } = this.pivot
    const { rows } = await run(this.#db, (bind, dialect) => {
      const from = this.#rows([owner], targets, dialect, bind)
      return `SELECT ${readableList(dialect, targetKey)} FROM ${from}`
    })
    return rows.map(keyReader(this.#db.dialect, targetKey))
  }

  remove(owners: readonly unknown[], targets?: readonly unknown[]): Promise<unknown> {
    return run(
      this.#db,
      (bind, dialect) => `DELETE FROM ${this.#rows(owners, targets, dialect, bind)}`,
    )
  }

  purge(owners: readonly unknown[]): Promise<unknown> {
    return this.remove(owners)
  }

  async add(owner: unknown, targets: readonly unknown[], values?: object): Promise<void> {
    if (values) return this.change()
    const { dialect } = this.#db
    const { table, ownerKey, targetKey } = this.pivot
    const cellsOf = (key: Key, value: unknown) =>
      key.map(
        (column, at) => [column.name, dialect.encode(column, partAt(key, value, at))] as const,
      )
    // The two keys may share a column, such as that of a tenant.
    const ownerCells = cellsOf(ownerKey, owner)
    const rows = targets.map((target) => new Map([...cellsOf(targetKey, target), ...ownerCells]))
    const names = [...rows[0].keys()].map((name) => dialect.quote(name))
    // INSERT IGNORE would hide a key that does not exist, too.
    const onConflict =
      dialect.name === 'mysql'
        ? `ON DUPLICATE KEY UPDATE ${names[0]} = ${names[0]}`
        : 'ON CONFLICT DO NOTHING'
    for (const some of inRuns(rows, ROWS_PER_INSERT)) {
      await run(this.#db, (bind, knowing) => {
        const tuples = some.map(
          (row) => `(${[...row.values()].map((value) => bind(value)).join(', ')})`,
        )
        return `INSERT INTO ${knowing.quoteTable(table)} (${names.join(', ')}) VALUES ${tuples.join(', ')} ${onConflict}`
      })
    }
  }

  async change(): Promise<void> {
    const problem = `has no model of its pivot to take values. Name one, as in { pivot: () => PostTag }`
    throw new RelationError('E_RELATION_USAGE', this.relation, problem)
  }

  get #db() {
    return databaseFor(this.relation.target)
  }

  #rows(
    owners: readonly unknown[],
    targets: readonly unknown[] | undefined,
    dialect: Dialect,
    bind: Bind,
  ) {
    const { table, ownerKey, targetKey } = this.pivot
    const tests = [keyIn({ dialect, bind }, ownerKey, owners)]
    if (targets) tests.push(keyIn({ dialect, bind }, targetKey, targets))
    return `${dialect.quoteTable(table)} WHERE ${tests.join(' AND ')}`
  }
}

/** A table with a model, whose defaults, timestamps and scopes apply. */
class ModelLinks implements Links {
  constructor(
    private readonly relation: RelationSchema,
    private readonly pivot: Pivot,
    private readonly schema: ModelSchema,
  ) {}

  async find(owner: unknown, targets?: readonly unknown[]): Promise<unknown[]> {
    const links = await this.#rows([owner], targets).get()
    return links.map((link) => keyOf(link, this.pivot.targetKey))
  }

  remove(owners: readonly unknown[], targets?: readonly unknown[]): Promise<unknown> {
    return this.#rows(owners, targets).delete()
  }

  purge(owners: readonly unknown[]): Promise<unknown> {
    return removeRows(unscoped(this.#rows(owners).data))
  }

  async add(owner: unknown, targets: readonly unknown[], values = {}): Promise<void> {
    await this.#makeRoom(owner, targets)
    const Link = this.schema.type as new () => AnyModel
    const links = targets.map((target) => this.#filled(new Link(), values, owner, target))
    return createModels(this.schema, links)
  }

  async change(owner: unknown, targets: readonly unknown[], values: object): Promise<void> {
    const { ownerKey, targetKey } = this.pivot
    for (const link of await this.#rows([owner], targets).get())
      await saveModel(this.#filled(link, values, keyOf(link, ownerKey), keyOf(link, targetKey)))
  }

  /**
   * Removes the soft-deleted links that a unique key would not allow beside new ones. Restoring them
   * would bring back their old values, such as a role.
   */
  async #makeRoom(owner: unknown, targets: readonly unknown[]): Promise<void> {
    if (!this.schema.deletedAt) return
    const { ownerKey, targetKey } = this.pivot
    const { morph } = this.relation
    const key = new Set([...ownerKey, ...targetKey, ...(morph ? [morph.column] : [])])
    if (!(await isUnique(databaseFor(this.schema), [...key]))) return
    for (const some of runsOf(targetKey, targets))
      await this.#rows([owner], some).onlyDeleted().delete({ force: true })
  }

  /** The values may come from a request, so they cannot change what is linked. */
  #filled(link: AnyModel, values: object, owner: unknown, target: unknown): AnyModel {
    fillModel(link, values)
    setKey(link, this.pivot.targetKey, target)
    setKey(link, this.pivot.ownerKey, owner)
    setType(link, this.relation)
    return link
  }

  #rows(owners: readonly unknown[], targets?: readonly unknown[]): Query {
    const { morph } = this.relation
    let rows = byKey(this.schema, this.pivot.ownerKey, owners)
    if (morph) rows = among(rows, [morph.column], [morph.value])
    return queryWith(targets ? among(rows, this.pivot.targetKey, targets) : rows)
  }
}
