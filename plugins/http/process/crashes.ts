import type { Application } from '../../../kernel/index.js'
import { LogContext, Logger, OutageLog } from '../../logging/index.js'
import { OverloadedError, interruptionOf } from '../load/errors.js'

const EXIT_GRACE_MS = 1000
/** Each with the log of its work that was refused while nothing awaited it. */
const applications = new Map<Application, OutageLog>()

/**
 * Logs an uncaught exception or an unhandled rejection, shuts the application down, and exits with
 * 1. A program that listens for these itself keeps its own way.
 */
export function shutDownOnCrash(app: Application): void {
  if (applications.has(app)) return
  // The monitor runs just before Node looks for a listener, and unlike one it changes nothing for
  // other listeners.
  if (!applications.size) process.on('uncaughtExceptionMonitor', takeOver)
  applications.set(
    app,
    new OutageLog('Work', (level, message, details) => loggerOf(app)?.[level](details, message)),
  )
  const release = () => {
    applications.delete(app)
    if (!applications.size) process.off('uncaughtExceptionMonitor', takeOver)
  }
  app.closed.then(release, release)
}

function takeOver(): void {
  const isHandled =
    process.listenerCount('uncaughtException') > 0 || process.hasUncaughtExceptionCaptureCallback()
  if (!isHandled) process.once('uncaughtException', onCrash)
}

function onCrash(error: unknown, origin: NodeJS.UncaughtExceptionOrigin): void {
  const all = [...applications.keys()]
  const app = all.find(isRunningFor) ?? all[0]
  const logger = loggerOf(app)
  // Any client can cause these in work that nobody awaited, and no client may end the process.
  const interruption = interruptionOf(error)
  if (interruption) {
    const line = `Work that nothing awaited was dropped: ${interruption.message}`
    return interruption instanceof OverloadedError
      ? applications.get(app)!.failed(line)
      : logger?.debug(line)
  }
  const kind = origin === 'unhandledRejection' ? 'An unhandled rejection' : 'An uncaught exception'
  logger?.fatal({ err: error }, `${kind} shuts the application down`)
  if (!logger?.isLevelEnabled('fatal') || app.config.get('logging.destination') === 'null')
    console.error(error)
  process.exitCode = 1
  void shutDownAll(all)
}

function loggerOf({ container }: Application): Logger | undefined {
  return container.isBound(Logger) ? container.get(Logger) : undefined
}

function isRunningFor({ container }: Application): boolean {
  return container.isBound(LogContext) && container.get(LogContext).source !== undefined
}

async function shutDownAll(all: Application[]): Promise<void> {
  await Promise.all(all.map((app) => app.shutdown().catch((error) => console.error(error))))
  setTimeout(() => process.exit(1), EXIT_GRACE_MS).unref()
}
