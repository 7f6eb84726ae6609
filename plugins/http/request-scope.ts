import type Koa from 'koa'
import { type Application, Scope, ScopeKey } from '../../kernel/index.js'

const APPLICATION = Symbol('application')
const SCOPE = Symbol('scope')
type Linked = Koa.Context & { [APPLICATION]: Application; [SCOPE]?: Scope }

const contexts = new ScopeKey<Koa.Context>()

/** Lets every context of this Koa instance find its application. */
export function linkContexts(koa: Koa, app: Application): void {
  Object.assign(koa.context, { [APPLICATION]: app })
}

/** The scope of a request. Unlike `Scope.current`, it is right wherever the calling code runs. */
export function scopeOf(ctx: Koa.Context): Scope {
  const linked = ctx as Linked
  if (linked[SCOPE]) return linked[SCOPE]
  const scope = new Scope(linked[APPLICATION], 'request')
  contexts.set(scope, ctx)
  return (linked[SCOPE] = scope)
}

/** The Koa context of a request's scope. Undefined for a job or a command. */
export function contextOf(scope: Scope): Koa.Context | undefined {
  return contexts.get(scope)
}
