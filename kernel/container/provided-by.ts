import { type Container, inject, named } from 'inversify'
import { MyelinError } from '../errors.js'
import { nameOf, token } from './token.js'

/** Whoever asks for this is a class that only its plugin may build. */
const OffPlugin = token<never>('OffPlugin')
const providedClasses = new WeakSet<object>()

/**
 * Marks a class that this plugin binds with a value or a factory. The container then never builds
 * it by itself: with the plugin off, asking for the class is an error that names the plugin.
 */
export function providedBy(plugin: string): ClassDecorator {
  return (type) => {
    providedClasses.add(type)
    // Inversify has no hook for autobinding, but it does plan the parameters, once it knows them
    // all.
    for (let index = 0; index < Math.max(type.length, 1); index++) {
      inject(OffPlugin)(type, undefined, index)
      named(plugin)(type, undefined, index)
    }
  }
}

export function isProvided(type: object): boolean {
  return providedClasses.has(type)
}

export function refuseToBuildProvided(container: Container, isOn: (plugin: string) => boolean) {
  container
    .bind(OffPlugin)
    .toConstantValue(undefined as never)
    .when((request) => {
      const plugin = String(request.name)
      const service = nameOf(request.getAncestor()!.serviceIdentifier)
      if (isOn(plugin)) {
        const advice = 'Resolve it in boot or later, and rebind it to a value or a subclass.'
        const fault = `${service} is made by the ${plugin} plugin, which has not bound it.`
        throw new MyelinError('E_INJECTION', `${fault} ${advice}`)
      }
      const fault = `${service} needs the ${plugin} plugin, which is off.`
      throw new MyelinError('E_PLUGIN_DISABLED', `${fault} Set plugins.${plugin} to true.`)
    })
}
