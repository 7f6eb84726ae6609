import type { Logger as Pino } from 'pino'
import { type Clock, token } from '../../kernel/index.js'
import type { Destination } from './destination.js'
import { formatJson, formatText } from './formats.js'
import type { LogContext } from './log-context.js'
import { type LogRecord, parseRecord } from './record.js'
import type { Redactor } from './redactor.js'
import type { LoggingSettings } from './settings.js'

/** The application's pino logger. */
export type Logger = Pino
export const Logger = token<Logger>('Logger')

export async function loadLoggerFactory(settings: LoggingSettings) {
  const { pino } = await import('pino')
  const format = settings.format === 'json' ? formatJson : formatText

  return (
    destination: Destination,
    context: LogContext,
    redactor: Redactor,
    clock: Clock,
  ): Logger => {
    const now = () => new Date(clock.now()).toISOString()
    const options = {
      level: settings.level,
      base: undefined,
      timestamp: () => `,"time":"${now()}"`,
      formatters: { level: (level: string) => ({ level }) },
      serializers: { err: pino.stdSerializers.err, error: pino.stdSerializers.err },
      mixin: () => ({ requestId: context.requestId }),
    }
    // Redacting the finished record covers child loggers, errors and toJSON() alike, at any depth.
    const write = (line: string) => {
      const record = parseRecord(line, now)
      const { level, time } = record
      const redacted = redactor.redact(record) as LogRecord
      destination.write(`${format({ ...redacted, level, time })}\n`)
    }
    const logger = pino(options, { write })
    destination.onRecovery = (lines, cause) =>
      logger.warn(`${lines} line(s) of the log were dropped: ${cause}`)
    return logger
  }
}
