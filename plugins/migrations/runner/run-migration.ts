import { MyelinError, messageOf } from '../../../kernel/index.js'
import type { Database } from '../../orm/index.js'
import type { Migration } from '../define-migration.js'
import type { SchemaEditor } from '../editor/schema-editor.js'
import { withEditor } from '../editor/with-editor.js'
import { commandFor } from '../named-databases.js'
import type { Entry, History, Progress } from './history.js'
import type { CheckHeld } from './lock/index.js'

// The record is rewritten after each step, and a migration of data may have millions.
const KEPT_STEPS = 100
const MAX_STEP_LENGTH = 500

/** Runs a migration up and records it as `entry`, or runs it down and removes `entry`. */
export async function runMigration(
  db: Database,
  history: History,
  migration: Migration,
  direction: 'up' | 'down',
  entry: Entry,
  checkHeld: CheckHeld,
) {
  await checkHeld()
  const isUp = direction === 'up'
  const work = async (schema: SchemaEditor) => migration[direction]!(schema)
  const failed = (cause: unknown, outcome: string) => {
    const message = `${isUp ? 'migration' : 'the rollback of'} ${entry.name} failed: ${messageOf(cause)}\n${outcome}`
    return new MyelinError('E_MIGRATION_FAILED', message, { cause })
  }

  if (migration.transaction !== false && db.dialect.name !== 'mysql') {
    return withEditor(db, async (schema) => {
      await work(schema)
      await (isUp ? history.add(entry) : history.remove(entry.name))
      await checkHeld()
    }).catch((cause) => {
      throw failed(cause, 'Its transaction was rolled back. Correct it, and run the command again.')
    })
  }

  const progress: Progress = { count: 0, steps: [] }
  const begun: Entry = { ...entry, state: direction, changedAt: history.now(), progress }
  const onApplied = (step: string) => {
    progress.count++
    progress.steps.push(step.length > MAX_STEP_LENGTH ? `${step.slice(0, MAX_STEP_LENGTH)}…` : step)
    if (progress.steps.length > KEPT_STEPS) progress.steps.shift()
    return history.update(begun)
  }
  await (isUp ? history.add(begun) : history.update(begun))
  try {
    await withEditor(db, work, { transaction: false, onApplied })
  } catch (cause) {
    progress.error = messageOf(cause)
    try {
      if (progress.count) await history.update(begun)
      else await (isUp ? history.remove(entry.name) : history.update(entry))
    } catch {
      // With the connection lost, nobody knows what became of the last statement.
      throw failed(
        cause,
        adviceFor({ ...begun, progress: { ...progress, error: undefined } }, history),
      )
    }
    const untouched = 'None of its steps was applied. Correct it, and run the command again.'
    throw failed(cause, progress.count ? adviceFor(begun, history) : untouched)
  }
  await (isUp ? history.update({ ...entry, changedAt: history.now() }) : history.remove(entry.name))
}

/**
 * Throws if a migration was left half-way, since nothing can be built on a schema that nobody
 * knows.
 */
export function checkFinished(entries: Entry[], history: History): void {
  const entry = entries.find(({ state }) => state !== 'applied')
  if (!entry) return
  const subject = `${entry.state === 'up' ? 'migration' : 'the rollback of'} ${entry.name}`
  const end =
    entry.progress?.error === undefined ? 'was interrupted.' : `failed: ${entry.progress.error}`
  throw new MyelinError('E_MIGRATION_UNFINISHED', `${subject} ${end}\n${adviceFor(entry, history)}`)
}

function adviceFor(
  { name, state, progress = { count: 0, steps: [] } }: Entry,
  { database }: History,
): string {
  const { count, steps, error } = progress
  const skipped = count - steps.length
  const [undone, finished] = state === 'up' ? ['pending', 'applied'] : ['applied', 'pending']
  const resolveAs = (to: string) => commandFor(`db:resolve ${name} ${to}`, database)
  return [
    `It ran outside a transaction. ${count ? 'These steps were applied:' : 'No step is recorded as applied.'}`,
    ...(skipped ? [`  (${skipped} earlier steps)`] : []),
    ...steps.map((step, index) => `  ${skipped + index + 1}. ${step}`),
    ...(error === undefined
      ? ['The step that was under way may have been applied too: check it.']
      : []),
    `Either undo what was applied by hand, and run: ${resolveAs(undone)}`,
    `Or do the rest by hand, and run: ${resolveAs(finished)}`,
  ].join('\n')
}
