export { HealthCheck } from './health-check.js'
export { default } from './plugin.js'
