import type { ServiceIdentifier } from 'inversify'

/** Names a service of type `T` in the container. */
export type Token<T> = ServiceIdentifier<T>

/** Makes a token. Give it the name of its interface, and one import brings both. */
export function token<T>(name: string): Token<T> {
  return Symbol(name)
}

/** How messages call a service. */
export function nameOf(id: ServiceIdentifier): string {
  if (typeof id === 'function') return id.name
  return typeof id === 'symbol' ? (id.description ?? 'a symbol') : id
}
