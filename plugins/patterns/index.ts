export { EventEmitter } from '../../kernel/index.js'
export {
  CircuitBreaker,
  type CircuitBreakerOptions,
  type CircuitBreakerStats,
  CircuitOpenError,
  type CircuitState,
} from './resilience/circuit-breaker.js'
export type { Command, UndoableCommand } from './command-pattern/command.js'
export { CommandFactory } from './command-pattern/command-factory.js'
export { CommandHistory } from './command-pattern/command-history.js'
export { Invoker } from './command-pattern/invoker.js'
export { MacroCommand } from './command-pattern/macro-command.js'
export { Container } from './classic/container.js'
export {
  AndCriteria,
  BaseCriteria,
  type Criteria,
  KeyValue,
  NotCriteria,
  OrCriteria,
} from './classic/criteria.js'
export { Observable, type Observer } from './classic/observable.js'
export { Pipeline } from './pipeline.js'
export { default } from './plugin.js'
export { Policies } from './resilience/policies.js'
export { Registry } from './classic/registry.js'
export { Err, Ok, Result } from './result.js'
export { Retry } from './resilience/retry.js'
export { type Runnable, TaskRunner } from './classic/runnable.js'
export { MemcacheSingleton } from './singletons/memcache-singleton.js'
export { MemcachedConnection } from './singletons/memcached-connection.js'
export { MemorySingleton } from './singletons/memory-singleton.js'
export { RedisSingleton } from './singletons/redis-singleton.js'
export { SessionSingleton, type SingletonSession } from './singletons/session-singleton.js'
export type { SingletonState } from './singletons/stored-singleton.js'
