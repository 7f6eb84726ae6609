import { ApplicationBooted, PluginEvent, definePlugin } from '../../kernel/index.js'
import { Command, CommandWrapper } from '../cli/index.js'
import { Queue } from './broadcasters/queue.js'
import { FailedCommand } from './commands/failed.js'
import { ForgetCommand, RetryCommand } from './commands/resolve-failed.js'
import { WorkCommand } from './commands/work.js'
import { createEmitter } from './create-emitter.js'
import { Emitter } from './emitter.js'
import { QueueService, createQueueService } from './queue/queue-service.js'
import { eventsSchema } from './settings.js'
import { loadListeners } from './yaml/load-listeners.js'

export default definePlugin({
  name: 'events',
  requires: ['logging'],
  // Queued listeners must finish before the connections that they use are closed.
  after: ['orm', 'redis'],
  config: { events: eventsSchema },

  register({ app, container, config }) {
    const service = createQueueService(app, config.events.queue)
    container.bind(QueueService).toConstantValue(service)
    container.bind(Queue).toConstantValue(new Queue(app.events, service))
    container
      .bind(Emitter)
      .toDynamicValue(() => createEmitter(app, config.events))
      .inSingletonScope()
    container.bind(PluginEvent).toConstantValue(ApplicationBooted)
    for (const Type of [WorkCommand, FailedCommand, RetryCommand, ForgetCommand]) {
      container.bind(Command).toConstantValue(new Type(service))
    }
    container.bind(CommandWrapper).toConstantValue((run) => service.aroundCommand(run))
  },

  async boot({ app, container }) {
    await loadListeners(app, container.get(Emitter))
    // By then, the plugins that boot later have added their listeners too.
    app.events.once(ApplicationBooted, () => container.get(QueueService).prepare())
  },

  start: ({ container }) => container.get(QueueService).start(),

  stop: ({ container }) => container.get(QueueService).stop(),

  shutdown: ({ container }) => container.get(QueueService).shutdown(),
})
