import type { Command, CommandContext } from '../command.js'

const SIGNALS = ['SIGTERM', 'SIGINT'] as const
const HOUR_MS = 3_600_000

export class ServeCommand implements Command {
  readonly name = 'serve'
  readonly description = 'Start the application, and run until SIGTERM or SIGINT'

  async run({ app, output }: CommandContext): Promise<void> {
    const { HttpServer, shutDownOnCrash } = await import('../../http/index.js')
    const hasServer = app.hasPlugin('http')
    let isStopping = false
    // The listeners stay: npm forwards a signal that the terminal has already sent, and the repeat
    // must not kill.
    for (const signal of SIGNALS) {
      process.on(signal, () => {
        isStopping = true
        void app.shutdown()
      })
    }
    shutDownOnCrash(app)
    await app.start()
    if (!isStopping) {
      output.line(hasServer ? `Listening on ${app.container.get(HttpServer).url}` : 'Started')
    }
    // Signal listeners do not keep Node running, and an application without a server may hold
    // nothing else.
    const keepAlive = setInterval(() => {}, HOUR_MS)
    await app.closed.finally(() => clearInterval(keepAlive))
  }
}
