// Inversify has no public way to read what it knows of a class before a plan is made, and making a
// plan fixes that knowledge. So this file, and no other, reads its metadata. Nothing here writes
// it.
import 'reflect-metadata'
import type { Newable } from 'inversify'

const CLASS_METADATA = '@inversifyjs/core/classMetadataReflectKey'
const IS_INJECTABLE = '@inversifyjs/core/classIsInjectableFlagReflectKey'

interface Argument {
  value?: unknown
  isFromTypescriptParamType?: boolean
}

export interface Parameter {
  /** The class or token that is injected. */
  service: unknown
  /** True if the compiler's metadata named the service, and not `@inject()`. */
  isInferred: boolean
}

export function isInjectable(type: Newable): boolean {
  return Reflect.hasOwnMetadata(IS_INJECTABLE, type)
}

export function isDeclaredSingleton(type: Newable): boolean {
  return Reflect.getOwnMetadata(CLASS_METADATA, type)?.scope === 'Singleton'
}

/** The constructor's parameters, with a gap for each that Inversify knows nothing of. */
export function parametersOf(type: Newable): (Parameter | undefined)[] {
  const known: (Argument | undefined)[] =
    Reflect.getOwnMetadata(CLASS_METADATA, type)?.constructorArguments ?? []
  return Array.from(
    known,
    (argument) =>
      argument && { service: argument.value, isInferred: !!argument.isFromTypescriptParamType },
  )
}
