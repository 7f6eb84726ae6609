import { HttpServer, shutDownOnSignals } from '../../http/index.js'
import type { Command, CommandContext } from '../command.js'

export class ServeCommand implements Command {
  readonly name = 'serve'
  readonly description = 'Start the application, and run until SIGTERM or SIGINT'

  async run({ app, output }: CommandContext): Promise<number> {
    shutDownOnSignals(app)
    await app.start()
    const { container } = app
    output.line(container.isBound(HttpServer) ? `Listening on ${container.get(HttpServer).url}` : 'Started')
    await app.closed
    return 0
  }
}
