export { LogContext } from './log-context.js'
export { Logger } from './logger.js'
export { default } from './plugin.js'
export { Redactor } from './redactor.js'
