import { type Container, type Newable, injectFromBase, injectable } from 'inversify'
import { MyelinError } from '../errors.js'
import { isInjectable, parametersOf } from './inversify-internals.js'
import { isProvided } from './provided-by.js'

const CONSTRUCTOR_ONLY = {
  extendProperties: false,
  lifecycle: { extendPostConstructMethods: false, extendPreDestroyMethods: false },
}

/**
 * Tells Inversify how to build a class and the unbound classes that it needs, and throws if the
 * type of a parameter is unknown. Any class decorator is enough, and a constructor may be
 * inherited.
 */
export function prepareClass(
  container: Container,
  type: Newable,
  seen = new Set<unknown>(),
  asker?: Newable,
): void {
  seen.add(type)
  if (isProvided(type)) return
  const count = prepareConstructor(type)
  const parameters = parametersOf(type)
  const unknown = Array.from({ length: count }, (_, index) => parameters[index]).indexOf(undefined)
  // Unlike isBound, isCurrentBound does not bind the class as a side effect.
  if (unknown >= 0 && !container.isCurrentBound(type)) throw unknownParameter(type, unknown, asker)

  for (const parameter of parameters) {
    const needed = parameter?.service as Newable
    if (typeof needed !== 'function' || seen.has(needed)) continue
    if (!container.isCurrentBound(needed)) prepareClass(container, needed, seen, type)
  }
}

/** Gives the number of parameters that the constructor, own or inherited, must get. */
export function prepareConstructor(type: Newable): number {
  if (isProvided(type)) return type.length
  const isDecorated = Reflect.hasOwnMetadata('design:paramtypes', type)
  if (isDecorated && !isInjectable(type)) injectable()(type)
  if (!inheritsConstructor(type)) return type.length

  const parent = Object.getPrototypeOf(type) as Newable
  const count = prepareConstructor(parent)
  if (!isProvided(parent) && parametersOf(parent).length) injectFromBase(CONSTRUCTOR_ONLY)(type)
  return count
}

function inheritsConstructor(type: Newable): boolean {
  const hasOwn = type.length > 0 || /\bconstructor\s*\(/.test(String(type))
  return !hasOwn && String(Object.getPrototypeOf(type)).startsWith('class')
}

export function unknownParameter(type: Newable, index: number, asker?: Newable): MyelinError {
  const fault = `${type.name}: the type of constructor parameter ${index + 1} is unknown.`
  const advice = Reflect.hasOwnMetadata('design:paramtypes', type)
    ? 'Import a class as a value, not with "import type", and mark any other type with @inject(Token).'
    : `Put @injectable() on ${type.name} and compile with emitDecoratorMetadata (tsc and swc can; ` +
      'esbuild and tsx cannot), or mark the parameter with @inject(Token).'
  const origin = asker
    ? ` ${asker.name} asks for it: check that it imports the right ${type.name}.`
    : ''
  return new MyelinError('E_INJECTION', `${fault} ${advice}${origin}`)
}
