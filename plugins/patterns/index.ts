export { EventEmitter } from '../../kernel/index.js'
export {
  CircuitBreaker,
  type CircuitBreakerOptions,
  type CircuitBreakerStats,
  CircuitOpenError,
  type CircuitState,
} from './circuit-breaker.js'
export type { Command, UndoableCommand } from './commands/command.js'
export { CommandFactory } from './commands/command-factory.js'
export { CommandHistory } from './commands/command-history.js'
export { Invoker } from './commands/invoker.js'
export { MacroCommand } from './commands/macro-command.js'
export { Container } from './container.js'
export {
  AndCriteria,
  BaseCriteria,
  type Criteria,
  KeyValue,
  NotCriteria,
  OrCriteria,
} from './criteria.js'
export { Observable, type Observer } from './observable.js'
export { Pipeline } from './pipeline.js'
export { default } from './plugin.js'
export { Policies } from './policies.js'
export { Registry } from './registry.js'
export { Err, Ok, Result } from './result.js'
export { Retry } from './retry.js'
export { type Runnable, TaskRunner } from './runnable.js'
export { MemcacheSingleton } from './singletons/memcache-singleton.js'
export { MemcachedConnection } from './singletons/memcached-connection.js'
export { MemorySingleton } from './singletons/memory-singleton.js'
export { RedisSingleton } from './singletons/redis-singleton.js'
export { SessionSingleton, type SingletonSession } from './singletons/session-singleton.js'
export type { SingletonState } from './singletons/stored-singleton.js'
