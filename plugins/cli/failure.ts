import { inspect } from 'node:util'
import { MyelinError } from '../../kernel/index.js'

/** What to print for an error, its members and its causes, each once. */
export function describeFailure(failure: unknown): string {
  const seen = new Set<unknown>()
  const describe = (error: unknown): string[] => {
    if (seen.has(error)) return []
    seen.add(error)
    if (!(error instanceof Error)) return [typeof error === 'string' ? error : inspect(error)]
    if (error instanceof AggregateError && error.errors.length)
      return error.errors.flatMap(describe)
    // Myelin's own stack says nothing that the message does not. That of the application's code
    // does.
    const isOwn = error instanceof MyelinError
    const text = isOwn ? error.message : (error.stack ?? error.message)
    const showsCause = !isOwn || error.code === 'E_PLUGIN_FAILED' || error.code === 'E_IMPORT'
    const causes = showsCause && error.cause instanceof Error ? describe(error.cause) : []
    return [text, ...causes.map((cause) => `Caused by: ${cause}`)]
  }
  return describe(failure).join('\n')
}
