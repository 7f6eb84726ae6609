import 'reflect-metadata'
import { type Container, type Newable, type ServiceIdentifier, injectable } from 'inversify'
import { MyelinError, messageOf } from '../errors.js'

/** Names a service of type `T` in the container. */
export type Token<T> = ServiceIdentifier<T>

/** Makes a token. Give it the name of its interface, and one import brings both. */
export function token<T>(name: string): Token<T> {
  return Symbol(name)
}

// Where Inversify keeps what it knows of a class. It offers no public way to read this.
const INJECTION = '@inversifyjs/core/classMetadataReflectKey'
const INJECTABLE = '@inversifyjs/core/classIsInjectableFlagReflectKey'
type Parameter = { value?: unknown } | undefined

/**
 * Makes sure at boot that the container can build a class, by building one, and returns a function that resolves it.
 * Any class decorator is enough for constructor injection.
 */
export function resolverFor<T>(container: Container, type: Newable<T>): () => T {
  checkInjection(container, type, new Set())
  try {
    container.get(type)
  } catch (cause) {
    throw new MyelinError('E_INJECTION', `${type.name} cannot be built: ${messageOf(cause)}`, {
      cause,
    })
  }
  return () => container.get(type)
}

function checkInjection(container: Container, type: Newable, seen: Set<unknown>): void {
  seen.add(type)
  const { known, count } = prepareConstructor(type)
  const missing = Array.from({ length: count }, (_, index) => known[index]).indexOf(undefined)
  // Unlike isBound, isCurrentBound does not bind the class as a side effect.
  if (missing >= 0 && !container.isCurrentBound(type)) {
    throw new MyelinError(
      'E_INJECTION',
      `${type.name}: the type of constructor parameter ${missing + 1} is unknown. Put @injectable() on the class and ` +
        'compile with emitDecoratorMetadata (tsc and swc can; esbuild and tsx cannot), or mark it with @inject(Token).',
    )
  }
  for (const argument of known) {
    const dependency = argument?.value as Newable
    if (
      typeof dependency !== 'function' ||
      seen.has(dependency) ||
      container.isCurrentBound(dependency)
    )
      continue
    checkInjection(container, dependency, seen)
  }
}

/** Tells Inversify the parameters of a class's constructor, own or inherited. Gives those known, and how many are due. */
function prepareConstructor(type: Newable): { known: Parameter[]; count: number } {
  const isDecorated = Reflect.hasOwnMetadata('design:paramtypes', type)
  if (isDecorated && !Reflect.hasOwnMetadata(INJECTABLE, type)) injectable()(type)
  const own = Reflect.getOwnMetadata(INJECTION, type) as
    { constructorArguments: Parameter[] } | undefined
  const parent = Object.getPrototypeOf(type) as Newable
  const inherits =
    !type.length && !/\bconstructor\s*\(/.test(String(type)) && String(parent).startsWith('class')
  if (!inherits) return { known: own?.constructorArguments ?? [], count: type.length }
  const inherited = prepareConstructor(parent)
  if (inherited.known.length) {
    const metadata = own ?? Reflect.getMetadata(INJECTION, parent)
    Reflect.defineMetadata(INJECTION, { ...metadata, constructorArguments: inherited.known }, type)
  }
  return inherited
}
