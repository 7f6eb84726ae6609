export { koaSession } from './koa-session.js'
export { default } from './plugin.js'
export { Session } from './session.js'
export { type SessionRecord, SessionStore } from './stores/session-store.js'
