export { EventEmitter } from '../../kernel/index.js'
export {
  CircuitBreaker,
  type CircuitBreakerOptions,
  type CircuitBreakerStats,
  CircuitOpenError,
  type CircuitState,
} from './circuit-breaker.js'
export { Container } from './container.js'
export { Pipeline } from './pipeline.js'
export { default } from './plugin.js'
export { Policies } from './policies.js'
export { Err, Ok, Result } from './result.js'
export { Retry } from './retry.js'
