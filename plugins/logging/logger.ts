import type { Logger as Pino } from 'pino'
import { token } from '../../kernel/index.js'
import type { Destination } from './destination.js'
import type { LogContext } from './log-context.js'
import type { Redactor } from './redactor.js'
import type { LoggingSettings } from './settings.js'
import { formatText } from './text-format.js'

/** The application's pino logger. */
export type Logger = Pino
export const Logger = token<Logger>('Logger')

export async function loadLoggerFactory(settings: LoggingSettings) {
  const { pino } = await import('pino')
  const format: (record: Record<string, unknown>) => string = settings.format === 'json' ? JSON.stringify : formatText

  return (destination: Destination, context: LogContext, redactor: Redactor): Logger => {
    const options = {
      level: settings.level,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level: string) => ({ level }) },
      mixin: () => ({ requestId: context.requestId }),
    }
    // Redacting the finished record covers child loggers, errors and toJSON() alike, at any depth.
    const write = (line: string) => {
      destination.write(`${format(redactor.redact(JSON.parse(line)) as Record<string, unknown>)}\n`)
    }
    return pino(options, { write })
  }
}
