import { Clock, definePlugin, token } from '../../kernel/index.js'
import { Destination } from './destination.js'
import { LogContext } from './log-context.js'
import { Logger, loadLoggerFactory } from './logger.js'
import { Redactor } from './redactor.js'
import { loggingSchema } from './settings.js'

/** The one that the plugin closes, whatever is bound as `LogContext`. */
const BuiltInLogContext = token<LogContext>('BuiltInLogContext')

export default definePlugin({
  name: 'logging',
  config: { logging: loggingSchema },

  async register({ app, container, config: { logging } }) {
    const createLogger = await loadLoggerFactory(logging)
    const logContext = new LogContext()
    container.bind(BuiltInLogContext).toConstantValue(logContext)
    container.bind(LogContext).toConstantValue(logContext)
    container.bind(Redactor).toConstantValue(new Redactor(app.config))
    container
      .bind(Destination)
      .toDynamicValue(() => new Destination(logging.destination, app.path(logging.file)))
      .inSingletonScope()
    container
      .bind(Logger)
      .toResolvedValue(createLogger, [Destination, LogContext, Redactor, Clock])
      .inSingletonScope()
  },

  boot({ app, container }) {
    const logger = container.get(Logger)
    for (const warning of app.config.warnings) logger.warn(warning)
  },

  shutdown({ container }) {
    container.get(Destination).close()
    container.get(BuiltInLogContext).close()
  },
})
