export { BodyParser } from './body/body-parser.js'
export type { UploadedFile } from './body/multipart/upload-folder.js'
export { ClassCatalog, type ClassFolder } from '../../kernel/index.js'
export { Delete, Get, Patch, Post, Put, RouteGroup } from './declaring/decorators.js'
export { default } from './plugin.js'
export { Request } from './request.js'
export { ActionResponse } from './response.js'
export { type RouteMeta, RouteMetaSchema } from './declaring/route-meta.js'
export { NamedFilter, RequestValidator } from './route.js'
export type { Action, Filter, GroupOptions, Route, RouteOptions } from './route.js'
export { Router } from './router.js'
export { UrlHelper } from './url-helper.js'
export type {
  MagicUrls,
  RouteName,
  RouteNames,
  RouteUrl,
  UrlArguments,
  UrlParams,
} from './url-helper.js'
