/**
 * The methods that Model has gained since the first release. A model may have had a column, a
 * relation, an alias or a method of such a name already, and that one wins. So Myelin never calls
 * them, and AnyModel lists each as `any`.
 */
export const LATE_MEMBERS = ['refresh', 'restore', 'previous', 'wasChanged'] as const
export type LateMember = (typeof LATE_MEMBERS)[number]

let modelPrototype: object | undefined

export function noteModelPrototype(prototype: object): void {
  modelPrototype = prototype
}

/** Whether `name` on a model's prototype is still one of those methods of Model. */
export function isLateMember(prototype: object, name: string): boolean {
  if (!(LATE_MEMBERS as readonly string[]).includes(name)) return false
  let owner: object | null = prototype
  while (owner && !Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner)
  return owner === modelPrototype
}

/** Frees the name for a column, which would otherwise read as the method until it has a value. */
export function yieldLateMember(prototype: object, name: string): void {
  if (!isLateMember(prototype, name)) return
  Object.defineProperty(prototype, name, { value: undefined, writable: true, configurable: true })
}
