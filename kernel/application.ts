import { resolve } from 'node:path'
import type { Container } from 'inversify'
import { Clock, systemClock } from './clock.js'
import { Config } from './config/config.js'
import { ApplicationContainer } from './container/application-container.js'
import { refuseToBuildProvided } from './container/provided-by.js'
import { MyelinError, throwAll } from './errors.js'
import { EventEmitter } from './event-emitter.js'
import { Lifecycle } from './plugin/lifecycle.js'
import { type Plugin, type PluginContext, sectionsOf } from './plugin/plugin.js'
import { Scope, releaseStorage, retainStorage } from './scope.js'
import type { Root } from './sources/root.js'
import type { Sources } from './sources/sources.js'

/** Emitted once every plugin has booted. A listener that fails, fails the boot. */
export class ApplicationBooted {
  constructor(readonly app: Application) {}
}

type ApplicationFields = Pick<Application, 'environment' | 'config' | 'roots'>

/** A booted application. Make one with `boot()`. */
export class Application {
  /** Your classes need no binding: the container binds one to itself when first asked for it. */
  readonly container: Container
  readonly events = new EventEmitter()
  readonly root: string
  readonly configDirectory: string
  /** The application's folder, then those of its plugins, from the last to run to the first. */
  readonly roots: readonly Root[]
  /** NODE_ENV, or `production` when that is not set. */
  readonly environment: string
  readonly config: Config
  readonly sources: Sources
  /** Settles as `shutdown()` does, whoever calls it. */
  readonly closed: Promise<void>
  readonly #container: ApplicationContainer
  readonly #plugins: Plugin[]
  readonly #lifecycle: Lifecycle
  #booting: Promise<void> | undefined
  #starting: Promise<void> | undefined
  #isShutDown = false
  #settleClosed!: (outcome: Promise<void>) => void

  /** @internal */
  constructor({ environment, config, roots }: ApplicationFields, plugins: Plugin[]) {
    const [own] = roots
    this.root = own.directory
    this.configDirectory = own.configDirectory
    this.sources = own.sources
    this.roots = roots
    this.environment = environment
    this.config = config
    this.#plugins = plugins

    const hookSeconds = config.get<number>('system.hook_timeout')!
    this.#lifecycle = new Lifecycle(plugins, (plugin) => this.#contextOf(plugin), hookSeconds)
    this.container = this.#container = new ApplicationContainer(own.sources.runsTypeScript)
    this.#bindKernel()

    this.closed = new Promise((settle) => (this.#settleClosed = settle))
    retainStorage(this)
    const release = () => releaseStorage(this)
    this.closed.then(release, release)
  }

  /** The plugins that are on, in the order they run. */
  get plugins(): { name: string; requires: string[]; after: string[]; milliseconds: number }[] {
    return this.#plugins.map((plugin) => {
      const { name, requires = [], after = [] } = plugin
      return { name, requires, after, milliseconds: this.#lifecycle.timings.get(plugin) ?? 0 }
    })
  }

  /** Whether the plugin of this name is on. */
  hasPlugin(name: string): boolean {
    return this.#plugins.some((plugin) => plugin.name === name)
  }

  /** An absolute path, taking relative ones from the application's root. */
  path(...segments: string[]): string {
    return resolve(this.root, ...segments)
  }

  /** Runs `work` in a new scope of this kind, such as `job`, and then ends that scope. */
  async inScope<T>(kind: string, work: (scope: Scope) => T | Promise<T>): Promise<T> {
    const scope = new Scope(this, kind)
    const errors: unknown[] = []
    let result!: T
    try {
      result = await scope.enter(work, scope)
    } catch (error) {
      errors.push(error)
    }
    await scope.end()?.catch((error) => errors.push(error))
    throwAll(errors)
    return result
  }

  /** @internal */
  async boot(rebind?: (container: Container) => unknown): Promise<void> {
    this.#booting = this.#runBootPhases(rebind)
    await this.#booting.catch((error) => this.#abandon(error))
  }

  /** Runs the `start` hooks, once. If one fails, the application is shut down. */
  async start(): Promise<void> {
    if (this.#isShutDown) {
      throw new MyelinError('E_CLOSED', 'this application was shut down. Boot a new one.')
    }
    this.#starting ??= this.#lifecycle.run('start')
    await this.#starting.catch((error) => this.#abandon(error))
  }

  /** Runs the `stop` hooks, then the `shutdown` hooks. Safe to call twice. */
  shutdown(): Promise<void> {
    if (!this.#isShutDown) {
      this.#isShutDown = true
      this.#settleClosed(this.#unwindWhenIdle())
    }
    return this.closed
  }

  async #runBootPhases(rebind?: (container: Container) => unknown): Promise<void> {
    await this.#lifecycle.run('register')
    await rebind?.(this.container)
    await this.#lifecycle.run('boot')
    const announced = this.events.emit(new ApplicationBooted(this))
    await this.#lifecycle.limit(announced, 'a listener of ApplicationBooted did not finish')
    this.#container.checkBindings()
  }

  /** A phase that is under way ends first, so that all it opens is closed. */
  async #unwindWhenIdle(): Promise<void> {
    // The caller may be that phase's first hook, which runs before the phase's promise is stored.
    await Promise.resolve()
    await Promise.allSettled([this.#booting, this.#starting])
    await this.#lifecycle.unwind()
  }

  async #abandon(error: unknown): Promise<void> {
    const errors = [error]
    await this.shutdown().catch((failure) => errors.push(failure))
    throwAll(errors)
  }

  #contextOf(plugin: Plugin): PluginContext {
    const sections = sectionsOf(plugin).map(([name]) => [name, this.config.get(name)])
    return { app: this, container: this.container, config: Object.fromEntries(sections) }
  }

  #bindKernel(): void {
    const container = this.#container
    container.bind(Clock).toConstantValue(systemClock)
    container.bind(Application).toConstantValue(this)
    container.bind(Config).toConstantValue(this.config)
    container.bind(EventEmitter).toConstantValue(this.events)
    container.bind(Scope).toDynamicValue(() => this.#currentScope())
    container.fix(Application, 'every plugin was handed it directly. Rebind its services.')
    container.fix(Config, 'plugins have read it already. Pass the `config` option to boot().')
    container.fix(EventEmitter, 'plugins listen on it already. Add your listeners to app.events.')
    container.fix(Scope, 'the kernel keeps it. Open one with app.inScope().')
    refuseToBuildProvided(container, (plugin) => this.hasPlugin(plugin))
  }

  #currentScope(): Scope {
    const scope = Scope.current
    if (scope?.app === this) return scope
    throw new MyelinError(
      'E_NO_SCOPE',
      'a scoped service was asked for outside a request, job or command of its application. ' +
        'Resolve it there, or inside app.inScope().',
    )
  }
}
