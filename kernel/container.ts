import 'reflect-metadata'
import { type Container, type Newable, type ServiceIdentifier, injectable } from 'inversify'
import { MyelinError, messageOf } from './errors.js'

/** Names a service of type `T` in the container. */
export type Token<T> = ServiceIdentifier<T>

/** Makes a token. Give it the name of its interface, and one import brings both. */
export function token<T>(name: string): Token<T> {
  return Symbol(name)
}

// Inversify builds a class with `undefined` arguments when it lacks their types; this is where it keeps them.
const INJECTION = '@inversifyjs/core/classMetadataReflectKey'
const INJECTABLE = '@inversifyjs/core/classIsInjectableFlagReflectKey'
type Injection = { constructorArguments: ({ value?: unknown } | undefined)[] } | undefined

/**
 * Makes sure at boot that the container can build a class, by building one, and returns a function that resolves it.
 * Any class decorator is enough for constructor injection.
 */
export function resolverFor<T>(container: Container, type: Newable<T>): () => T {
  checkInjection(container, type, new Set())
  try {
    container.get(type)
  } catch (cause) {
    throw new MyelinError('E_INJECTION', `${type.name} cannot be built: ${messageOf(cause)}`, { cause })
  }
  return () => container.get(type)
}

function checkInjection(container: Container, type: Newable, seen: Set<unknown>): void {
  seen.add(type)
  const isDecorated = Reflect.hasOwnMetadata('design:paramtypes', type)
  if (isDecorated && !Reflect.hasOwnMetadata(INJECTABLE, type)) injectable()(type)
  const known = (Reflect.getOwnMetadata(INJECTION, type) as Injection)?.constructorArguments ?? []
  const parent = Object.getPrototypeOf(type) as Newable
  const inheritsConstructor = !isDecorated && !known.length && !/\bconstructor\s*\(/.test(String(type))
  if (inheritsConstructor && Reflect.getMetadata(INJECTION, parent)?.constructorArguments.length) {
    Reflect.defineMetadata(INJECTION, Reflect.getMetadata(INJECTION, parent), type)
    return checkInjection(container, type, seen)
  }
  const missing = Array.from({ length: type.length }, (_, index) => known[index]).indexOf(undefined)
  if (missing >= 0 && !container.isBound(type)) {
    throw new MyelinError(
      'E_INJECTION',
      `${type.name}: the type of constructor parameter ${missing + 1} is unknown. Put @injectable() on the class and ` +
        'compile with emitDecoratorMetadata (tsc and swc can; esbuild and tsx cannot), or mark it with @inject(Token).',
    )
  }
  for (const argument of known) {
    const dependency = argument?.value as Newable
    if (typeof dependency !== 'function' || seen.has(dependency) || container.isBound(dependency)) continue
    checkInjection(container, dependency, seen)
  }
}
