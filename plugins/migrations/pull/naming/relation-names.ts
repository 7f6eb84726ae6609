import { type Inflector, wordsOf } from './words.js'

const KEY_WORD = /^(id|uuid|fk|key|code|no|ref)$/

/** The names that a relation could have, best first, as words. */
export type Choices = string[][]

/** A foreign key, as far as its name goes. */
export interface Role {
  columns: string[]
  /** What one row is called in the table that has the key, and in the one that it refers to. */
  child: string[]
  parent: string[]
}

const areSame = (one: string[], other: string[]) => one.join('') === other.join('')

/** What the parent is to the child: `author` for `author_id`. */
function roleOf({ columns, parent }: Role): string[] {
  const words = wordsOf(columns.at(-1)!)
  const hasKeyWord = KEY_WORD.test(words.at(-1) ?? '')
  // The other columns of a longer key tell a tenant or an owner, and the last may be just a number.
  if (columns.length > 1 && words.at(-1) !== 'id') return parent
  const stem = hasKeyWord ? words.slice(0, -1) : words.slice(KEY_WORD.test(words[0]) ? 1 : 0)
  return stem.join('').length > 1 ? stem : parent
}

export function belongsToNames(key: Role): Choices {
  const role = roleOf(key)
  return [role, [...role, ...(areSame(role, key.parent) ? ['record'] : key.parent)]]
}

/** `hasRivals` says that the child refers to the parent in other ways too, or is the parent. */
export function inverseNames(
  key: Role,
  { isMany, hasRivals }: { isMany: boolean; hasRivals: boolean },
  inflector: Inflector,
): Choices {
  const role = roleOf(key)
  const noun = isMany ? inflector.plural(key.child) : key.child
  const byRole = [...noun, 'by', ...role]
  if (areSame(key.child, key.parent) && areSame(role, ['parent']))
    return [[isMany ? 'children' : 'child'], byRole]
  return hasRivals && !areSame(role, key.parent) ? [byRole] : [noun, byRole]
}

/** `far` is the pivot's key to the related rows. */
export function belongsToManyNames(far: Role, isSelf: boolean, inflector: Inflector): Choices {
  const role = roleOf(far)
  const noun = inflector.plural(far.parent)
  const byPivot = [...noun, 'via', ...far.child]
  if (!isSelf) return [noun, byPivot]
  if (areSame(role, far.parent)) return [[...noun, 'via', ...wordsOf(far.columns.at(-1)!)]]
  return [inflector.plural(role), byPivot]
}
