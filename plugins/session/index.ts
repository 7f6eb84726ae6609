export { default } from './plugin.js'
export { Session } from './session.js'
