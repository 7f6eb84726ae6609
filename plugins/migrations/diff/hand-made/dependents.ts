import { type Attachment, describe, familyOf } from '../../inspect/index.js'
import { isOwnName } from '../../inspect/definitions.js'
import { typeOf } from '../columns.js'
import type { ComparedColumn, TableChange } from '../table-change.js'
import { refusal } from './refusal.js'

const DROP_FIRST = 'Drop that in a migration of your own first, and create it anew in a later one.'

/**
 * Refuses what would lose something hand-made, and notes on each dropped column what goes with it.
 */
export function checkDependents(change: TableChange, attachments: Attachment[]): void {
  const hasSteps = ({ kind, name }: Attachment) =>
    (kind === 'index' && change.from.indexes.some((index) => index.name === name)) ||
    (kind === 'check' && change.from.checks?.some((check) => check.name === name)) ||
    (kind === 'foreign key' && change.from.foreignKeys.some((key) => key.name === name))
  const goesFirst = ({ kind, name }: Attachment) =>
    kind === 'generated column' && change.dropped.some((column) => column.name === name)
  const on = ({ name }: ComparedColumn) =>
    attachments.filter((each) => each.columns.includes(name) && !goesFirst(each))
  const refuse = ({ name }: ComparedColumn, fate: string, user: Attachment) =>
    refusal(
      `"${change.name}.${name}" would ${fate}, but ${describe(user)} depends on it`,
      DROP_FIRST,
    )

  for (const column of change.dropped) {
    const own = on(column).filter((each) => !hasSteps(each) && !(each.isList && each.isPlain))
    const isShared = ({ kind, columns }: Attachment) => kind !== 'trigger' && columns.length > 1
    const user = own.find((each) => each.blocks?.includes('drop') || isShared(each))
    if (user) throw refuse(column, 'be dropped', user)
    column.takesAlong = own.filter(({ statements, clause }) => statements ?? clause)
    const handMade = on(column).filter((each) => hasSteps(each) && !isOwnName(each.name))
    column.alsoLost = [...column.takesAlong, ...handMade].map(describe)
  }
  for (const [from, to] of change.kept) {
    const staying = on(from).filter((each) => !hasSteps(each))
    const naming = from.name !== to.name && staying.find(({ blocks }) => blocks?.includes('rename'))
    if (naming) throw refuse(from, 'be renamed', naming)
    // Other values of an enum are another check, on the same type.
    const isSameType =
      typeOf(from) === typeOf(to) ||
      (from.type === 'enum' && to.type === 'enum' && from.nativeType === to.nativeType)
    if (isSameType && !to.followsAt) continue
    const isLost = ({ admits, needsFamily }: Attachment) =>
      admits?.(from.name, to) === false || (needsFamily && familyOf(from) !== familyOf(to))
    const user = staying.find(isLost)
    if (user)
      throw refuse(
        from,
        to.followsAt ? 'change with the key it refers to' : `change to ${typeOf(to)}`,
        user,
      )
  }
}
