import { definePlugin } from '../../kernel/index.js'
import { CommandFactory } from './command-pattern/command-factory.js'
import { Policies } from './resilience/policies.js'
import { Registry } from './classic/registry.js'
import { patternsSchema } from './settings.js'
import { MemcachedConnection } from './singletons/memcached-connection.js'

export default definePlugin({
  name: 'patterns',
  config: { patterns: patternsSchema },

  register({ app, container, config }) {
    container.bind(Policies).toConstantValue(new Policies(config.patterns))
    container.bind(Registry).toDynamicValue(() => Registry.getInstance(app))
    container.bind(CommandFactory).toConstantValue(new CommandFactory(container))
    const { url, ...memcached } = config.patterns.memcached
    if (url)
      container
        .bind(MemcachedConnection)
        .toConstantValue(new MemcachedConnection({ url, ...memcached }))
  },

  boot: ({ container, config }) =>
    config.patterns.memcached.url && container.get(MemcachedConnection).load(),

  shutdown: ({ container, config }) =>
    config.patterns.memcached.url && container.get(MemcachedConnection).close(),
})
