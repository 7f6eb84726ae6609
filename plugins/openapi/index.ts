export { OpenApi } from './open-api.js'
export type { OpenApiDocument } from './document.js'
export type { OperationOptions } from './operation-options.js'
export { default } from './plugin.js'
