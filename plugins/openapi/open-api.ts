import { STATUS_CODES } from 'node:http'
import { MyelinError, messageOf, providedBy } from '../../kernel/index.js'
import type { DtoCatalog } from '../dto/index.js'
import type { HttpServer } from '../http/index.js'
import type { Logger } from '../logging/index.js'
import type { Route, Router } from '../routing/index.js'
import { Components } from './document/components.js'
import type { OpenApiDocument, Operation } from './document/document.js'
import { inputsOf } from './document/inputs.js'
import { Security, type SecurityScheme } from './document/security.js'
import type { OpenApiSettings } from './settings.js'

const METHODS = ['GET', 'PUT', 'POST', 'DELETE', 'OPTIONS', 'HEAD', 'PATCH', 'TRACE']

/** Describes the application's routes. */
@providedBy('openapi')
export class OpenApi {
  /** @internal */
  constructor(
    private readonly router: Router,
    private readonly server: HttpServer,
    private readonly catalog: DtoCatalog,
    private readonly logger: Logger,
    private readonly schemes: () => SecurityScheme[],
    private readonly settings: OpenApiSettings,
  ) {}

  /** A new document, of the routes as they are now. */
  document(): OpenApiDocument {
    const { title, version, description } = this.settings
    const servers = this.#servers()
    const components = new Components(this.catalog, (message) => this.logger.warn(message))
    const security = new Security(this.schemes())
    const paths: OpenApiDocument['paths'] = {}
    // OpenAPI forbids two paths that differ only in the names of their parameters, so the first
    // lends its names.
    const firstOfShape = new Map<string, Route>()
    const ids = new Set<string | undefined>()
    for (const route of this.router.routes.filter((each) => this.#isListed(each))) {
      const shape = route.template.replace(/\{.*?\}/g, '{}')
      const first = firstOfShape.get(shape) ?? route
      firstOfShape.set(shape, first)
      try {
        const operations = (paths[first.template] ??= {})
        operations[route.method.toLowerCase()] ??= {
          operationId: ids.has(route.name) ? undefined : route.name,
          ...this.#operationOf(route, first.parameters, components, security),
        }
        ids.add(route.name)
      } catch (cause) {
        const reason = messageOf(cause).replace(/^E_\w+ /, '')
        throw new MyelinError(
          'E_OPENAPI',
          `${route.origin}: ${route.method} ${route.path}: ${reason}`,
          { cause },
        )
      }
    }
    const document: OpenApiDocument = {
      openapi: '3.1.0',
      info: { title, version, description },
      servers: servers.length ? servers.map((url) => ({ url })) : undefined,
      paths,
      components: { schemas: components.all, securitySchemes: security.definitions },
    }
    // Plain JSON, which shares nothing with the definitions and has no undefined members.
    return JSON.parse(JSON.stringify(document))
  }

  /** With none, a client takes the paths from the root of the host. */
  #servers(): string[] {
    const { servers } = this.settings
    const { basePath, settings } = this.server
    return servers.length || !basePath ? servers : [settings.url!]
  }

  #isListed({ method, template, meta }: Route): boolean {
    const isBelow = (prefix: string) => `${template}/`.startsWith(prefix.replace(/\/?$/, '/'))
    return METHODS.includes(method) && !meta?.openapi?.hidden && this.settings.include.some(isBelow)
  }

  #operationOf(
    route: Route,
    pathNames: readonly string[],
    components: Components,
    security: Security,
  ): Operation {
    const { summary, description, deprecated, tags = tagsOf(route) } = route.meta?.openapi ?? {}
    const definition = route.request === undefined ? undefined : this.catalog.requestOf(route)
    const user = { name: `${route.name ?? route.template} input`, origin: route.origin }
    const schema = definition
      ? components.ofField(definition.field)
      : route.request === undefined
        ? undefined
        : components.of(route.request, 'input', user)
    const inputs = inputsOf(
      route,
      { schema, headers: definition?.headers ?? {}, pathNames },
      components,
    )
    const responses = responsesOf(route, components)
    const credentials = security.requiredBy([...this.router.globalFilters, ...route.filters])
    if (credentials) responses[401] ??= { description: 'The credentials are missing or wrong' }
    return { summary, description, tags, deprecated, security: credentials, ...inputs, responses }
  }
}

function tagsOf({ controller }: Route): string[] | undefined {
  return controller ? [controller.replace(/(?<=[^/])Controller$/, '')] : undefined
}

function responsesOf(route: Route, components: Components): Operation['responses'] {
  const responses: Operation['responses'] = {}
  for (const [status, given] of Object.entries(route.meta?.openapi?.responses ?? {})) {
    const options = typeof given === 'string' ? { dto: given } : given
    responses[status] = { description: options.description ?? STATUS_CODES[status] ?? 'Response' }
    if (options.dto === undefined) continue
    const user = { name: `${route.name ?? route.template} ${status}`, origin: route.origin }
    const schema = components.of(options.dto, 'output', user)
    responses[status].content = {
      'application/json': { schema: options.list ? { type: 'array', items: schema } : schema },
    }
  }
  // Nothing tells which status an action answers with, so none is claimed.
  if (!Object.keys(responses).length) responses.default = { description: 'The response' }
  if (route.request !== undefined) {
    const content = { 'application/problem+json': { schema: components.validationProblem } }
    responses[422] ??= { description: 'The input is invalid', content }
  }
  return responses
}
