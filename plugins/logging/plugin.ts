import { definePlugin } from '../../kernel/index.js'
import { Destination } from './destination.js'
import { LogContext } from './log-context.js'
import { Logger, loadLoggerFactory } from './logger.js'
import { Redactor } from './redactor.js'
import { loggingSchema } from './settings.js'

export default definePlugin({
  name: 'logging',
  config: { logging: loggingSchema },

  async register({ app, container, config: { logging } }) {
    const createLogger = await loadLoggerFactory(logging)
    container.bind(LogContext).toConstantValue(new LogContext())
    container.bind(Redactor).toConstantValue(new Redactor(app.config))
    container
      .bind(Destination)
      .toDynamicValue(() => new Destination(logging.destination, app.path(logging.file)))
      .inSingletonScope()
    container
      .bind(Logger)
      .toResolvedValue(createLogger, [Destination, LogContext, Redactor])
      .inSingletonScope()
  },

  boot({ app, container }) {
    const logger = container.get(Logger)
    for (const warning of app.config.warnings) logger.warn(warning)
  },

  shutdown({ container }) {
    container.get(Destination).close()
    container.get(LogContext).close()
  },
})
