import { Ddl, type DialectName, type ForeignKeyDefinition } from '../../../orm/index.js'
import { isOwnName } from '../../inspect/definitions.js'
import type { Attachment } from '../../inspect/index.js'
import { named } from '../constraints.js'
import type { TableChange } from '../table-change.js'
import { conflict } from './refusal.js'

// A step can drop a foreign key, but adds back only what a model could declare. So those that were
// made or changed by hand are taken out of both sides of the change: no step names them, and the
// editor keeps them in place.

/** As the ORM ends the name of a key whose model declares `onUpdate`. */
const OWN_ON_UPDATE = /__on_update__foreign$/

export interface KeyContext {
  dialect: DialectName
  changes: TableChange[]
  /** Whether an index or a foreign key must give up its name. */
  isOutdated: (name: string, columns: string[]) => boolean
}

/** Gives the foreign keys that were set aside. */
export function setKeysAside(
  change: TableChange,
  attachments: Attachment[],
  { dialect, changes, isOutdated }: KeyContext,
): ForeignKeyDefinition[] {
  const { from, to } = change
  const own = attachments.filter(({ kind }) => kind === 'foreign key')
  const aside = []
  // Where a key was made twice, the one that has the model's name counts.
  const unmatched = new Set(to.foreignKeys.filter(({ name }) => !named(from.foreignKeys, name)))
  for (const key of from.foreignKeys) {
    const attachment = named(own, key.name)!
    const isOwn = isOwnName(key.name) && !attachment.isUnnamed
    const isPlain = attachment.isPlain && (!key.onUpdate || !isOwn || OWN_ON_UPDATE.test(key.name))
    const namesake = named(to.foreignKeys, key.name)
    const isRemade = isOwn && isPlain && isOutdated(key.name, Ddl.columnsOf(key))
    const declared =
      namesake ??
      [...unmatched].find((each) => !isRemade && hasSameEnds(changes, change, key, each))
    if (declared) unmatched.delete(declared)
    if (declared && dialect === 'mysql') assumeRestrict(key, declared)

    const isSame =
      declared &&
      hasSameEnds(changes, change, key, declared) &&
      hasSameActions(change, key, declared, isOwn)
    if (isOwn && isPlain) {
      if (isSame) replace(change, declared, { ...declared, name: key.name })
      continue
    }
    if (declared && !isSame) {
      if (!attachment.isPlain) throw conflict(change.name, attachment)
      replace(change, declared, successorOf(key, declared, isOwn))
      continue
    }
    if (isPlain && !attachment.isUnnamed && !key.columns && named(change.dropped, key.column))
      continue
    aside.push(key)
    from.foreignKeys = from.foreignKeys.filter((each) => each !== key)
    to.foreignKeys = to.foreignKeys.filter((each) => each !== declared)
  }
  return aside
}

/** An action that was made by hand stays unless the model declares one, and so does the name. */
function successorOf(key: ForeignKeyDefinition, declared: ForeignKeyDefinition, isOwn: boolean) {
  const onUpdate = declared.onUpdate ?? key.onUpdate
  if (isOwn || declared.onDelete || !key.onDelete) {
    return { ...declared, onUpdate, name: isOwnName(key.name) ? declared.name : key.name }
  }
  // Under a name of Myelin's, the next diff would take the action off.
  return {
    ...declared,
    onUpdate,
    onDelete: key.onDelete,
    name: key.name.replace(/__foreign$/, '_fk'),
  }
}

function replace({ to }: TableChange, old: ForeignKeyDefinition, next: ForeignKeyDefinition): void {
  to.foreignKeys = to.foreignKeys.map((key) => (key === old ? next : key))
}

function hasSameEnds(
  changes: TableChange[],
  change: TableChange,
  key: ForeignKeyDefinition,
  declared: ForeignKeyDefinition,
): boolean {
  const parent = named(changes, key.references.table)
  const columns = Ddl.columnsOf(key).map((name) => change.newName(name))
  const targets = Ddl.columnsOf(key.references).map((name) =>
    parent ? parent.newName(name) : name,
  )
  const [wanted, wantedTargets] = [declared, declared.references].map(Ddl.columnsOf)
  return (
    declared.references.table === key.references.table &&
    columns.length === wanted.length &&
    wanted.every((name, at) => targets[columns.indexOf(name)] === wantedTargets[at])
  )
}

/** An action that was made by hand matches a model that declares none. */
function hasSameActions(
  { to }: TableChange,
  key: ForeignKeyDefinition,
  declared: ForeignKeyDefinition,
  isOwn: boolean,
): boolean {
  // The cascade of an implied pivot is Myelin's choice, and not the model's.
  if (to.implied && !isOwn) return true
  const isFree = { onDelete: !isOwn, onUpdate: !OWN_ON_UPDATE.test(key.name) }
  return (['onDelete', 'onUpdate'] as const).every(
    (event) => declared[event] === key[event] || (isFree[event] && !declared[event]),
  )
}

/**
 * MySQL does not tell `restrict` from no action, so a key that reads as no action is whichever is
 * wanted.
 */
function assumeRestrict(key: ForeignKeyDefinition, declared: ForeignKeyDefinition): void {
  if (declared.onDelete === 'restrict') key.onDelete ??= 'restrict'
  if (declared.onUpdate === 'restrict') key.onUpdate ??= 'restrict'
}
