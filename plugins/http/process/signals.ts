import { type Application, messageOf } from '../../../kernel/index.js'

const SIGNALS = ['SIGTERM', 'SIGINT'] as const
const EXIT_GRACE_MS = 1000

/**
 * Shuts the application down on SIGTERM or SIGINT, then ends the process. A repeat changes nothing,
 * because npm forwards a signal that the terminal has already sent.
 */
export function shutDownOnSignals(app: Application): void {
  const onSignal = async () => {
    try {
      await app.shutdown()
    } catch (error) {
      console.error(messageOf(error))
      process.exitCode = 1
    }
    // A timer or socket that the application forgot must not keep the process alive.
    setTimeout(() => process.exit(), EXIT_GRACE_MS).unref()
  }
  const release = () => SIGNALS.forEach((signal) => process.off(signal, onSignal))
  for (const signal of SIGNALS) process.on(signal, onSignal)
  app.closed.then(release, release)
}
