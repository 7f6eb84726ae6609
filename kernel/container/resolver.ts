import type { Container, Newable } from 'inversify'
import { ApplicationContainer } from './application-container.js'
import { cannotBeBuilt, planOf } from './plan-check.js'
import { prepareClass } from './prepare-class.js'

/**
 * Makes sure at boot that the container can build a class, and returns a function that resolves it.
 * It builds one at once, unless the class needs a scope.
 */
export function resolverFor<T>(container: Container, type: Newable<T>): () => T {
  prepareClass(container, type)
  const needsScope =
    container instanceof ApplicationContainer && container.planCheck.check(planOf(container, type))
  try {
    if (!needsScope) container.get(type)
  } catch (cause) {
    throw cannotBeBuilt(type, cause)
  }
  return () => container.get(type)
}
