import type { Logger as Pino } from 'pino'
import { token } from '../../kernel/index.js'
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

  return (destination: Destination, context: LogContext, redactor: Redactor): Logger => {
    const options = {
      level: settings.level,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level: string) => ({ level }) },
      serializers: { err: pino.stdSerializers.err, error: pino.stdSerializers.err },
      mixin: () => ({ requestId: context.requestId }),
    }
    // Redacting the finished record covers child loggers, errors and toJSON() alike, at any depth.
    const write = (line: string) => {
      const record = parseRecord(line)
      destination.write(
        `${format({ ...(redactor.redact(record) as LogRecord), level: record.level, time: record.time })}\n`,
      )
    }
    const logger = pino(options, { write })
    destination.onRecovery = (lines, cause) =>
      logger.warn(`${lines} line(s) of the log were dropped: ${cause}`)
    return logger
  }
}
