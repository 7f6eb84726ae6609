export { HealthCheck } from './health-check.js'
export { LivenessPort } from './liveness/liveness-port.js'
export { default } from './plugin.js'
