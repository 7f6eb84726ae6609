import type { Stateful } from './state.js'

export type Hook = `${'before' | 'after'}${'Save' | 'Create' | 'Update' | 'Delete'}`
type Hooked = Partial<Record<Hook, () => unknown>>

export function hasHook(model: Stateful, ...hooks: Hook[]): boolean {
  return hooks.some((hook) => (model as unknown as Hooked)[hook])
}

export async function runHook(model: Stateful, ...hooks: Hook[]): Promise<void> {
  for (const hook of hooks) await (model as unknown as Hooked)[hook]?.()
}
