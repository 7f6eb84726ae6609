import type { Container, Newable } from 'inversify'
import { MyelinError } from '../errors.js'
import { Scope, ScopeKey } from '../scope.js'
import { prepareConstructor } from './prepare-class.js'
import { type Token, token } from './token.js'

/** Every class with `@scoped()`, with the token under which a container builds a new one. */
export const scopedClasses = new Map<Newable, Token<unknown>>()

/** The container makes one instance of this class for each request, job or command. */
export function scoped(): ClassDecorator
export function scoped(decorated?: Newable): ClassDecorator {
  if (decorated) {
    throw new MyelinError('E_INJECTION', `${decorated.name}: write @scoped() with parentheses.`)
  }
  return (target) => {
    const type = target as unknown as Newable
    scopedClasses.set(type, token(type.name))
  }
}

export function bindScoped(container: Container, type: Newable): void {
  const builder = scopedClasses.get(type)!
  const instances = new ScopeKey<unknown>()
  const instanceFor = (scope: Scope) =>
    instances.get(scope) ?? instances.set(scope, container.get(builder))
  prepareConstructor(type)
  container.bind(builder).to(type).inTransientScope()
  container.bind(type).toResolvedValue(instanceFor, [Scope])
}
