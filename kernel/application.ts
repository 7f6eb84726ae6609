import { resolve } from 'node:path'
import { Container } from 'inversify'
import { Config } from './config/config.js'
import { MyelinError, throwAll } from './errors.js'
import { EventEmitter } from './event-emitter.js'
import { Lifecycle } from './plugin/lifecycle.js'
import { type Plugin, sectionsOf } from './plugin/plugin.js'
import type { Sources } from './sources/sources.js'

/** Emitted once every plugin has booted. A listener that fails, fails the boot. */
export class ApplicationBooted {
  constructor(readonly app: Application) {}
}

type ApplicationFields = Pick<
  Application,
  'root' | 'configDirectory' | 'environment' | 'config' | 'sources'
>

/** A booted application. Make one with `boot()`. */
export class Application {
  /** Classes need no binding: the container binds one to itself when first asked for it. */
  readonly container = new Container({ autobind: true })
  readonly events = new EventEmitter()
  readonly root: string
  readonly configDirectory: string
  /** NODE_ENV, or `production` when that is not set. */
  readonly environment: string
  readonly config: Config
  readonly sources: Sources
  /** Settles as `shutdown()` does, whoever calls it. */
  readonly closed: Promise<void>
  readonly #plugins: Plugin[]
  readonly #lifecycle: Lifecycle
  #booting: Promise<void> | undefined
  #starting: Promise<void> | undefined
  #isShutDown = false
  #settleClosed!: (outcome: Promise<void>) => void

  /** @internal */
  constructor(fields: ApplicationFields, plugins: Plugin[]) {
    this.root = fields.root
    this.configDirectory = fields.configDirectory
    this.environment = fields.environment
    this.config = fields.config
    this.sources = fields.sources
    this.#plugins = plugins
    this.closed = new Promise((settle) => (this.#settleClosed = settle))
    this.closed.catch(() => {})
    const contextOf = (plugin: Plugin) => {
      const config = Object.fromEntries(
        sectionsOf(plugin).map(([name]) => [name, this.config.get(name)]),
      )
      return { app: this, container: this.container, config }
    }
    this.#lifecycle = new Lifecycle(plugins, contextOf, this.config.get('system.hook_timeout')!)
    this.container.bind(Application).toConstantValue(this)
    this.container.bind(Config).toConstantValue(this.config)
    this.container.bind(EventEmitter).toConstantValue(this.events)
  }

  /** The plugins that are on, in the order they run. */
  get plugins(): { name: string; requires: string[]; after: string[]; milliseconds: number }[] {
    return this.#plugins.map((plugin) => {
      const { name, requires = [], after = [] } = plugin
      return { name, requires, after, milliseconds: this.#lifecycle.timings.get(plugin) ?? 0 }
    })
  }

  /** An absolute path, taking relative ones from the application's root. */
  path(...segments: string[]): string {
    return resolve(this.root, ...segments)
  }

  /** @internal */
  async boot(rebind?: (container: Container) => unknown): Promise<void> {
    const phases = async () => {
      await this.#lifecycle.run('register')
      await rebind?.(this.container)
      await this.#lifecycle.run('boot')
      const announced = this.events.emit(new ApplicationBooted(this))
      await this.#lifecycle.limit(announced, 'a listener of ApplicationBooted did not finish')
    }
    await (this.#booting = phases()).catch((error) => this.#abandon(error))
  }

  /** Runs the `start` hooks, once. If one fails, the application is shut down. */
  async start(): Promise<void> {
    if (this.#isShutDown)
      throw new MyelinError('E_CLOSED', 'this application was shut down. Boot a new one.')
    await (this.#starting ??= this.#lifecycle.run('start')).catch((error) => this.#abandon(error))
  }

  /** Runs the `stop` hooks, then the `shutdown` hooks. Safe to call twice. */
  shutdown(): Promise<void> {
    if (this.#isShutDown) return this.closed
    this.#isShutDown = true
    // A phase under way ends first, so that all it opens is closed. Its first hook may be the caller, hence the wait.
    const idle = Promise.resolve().then(() => Promise.allSettled([this.#booting, this.#starting]))
    this.#settleClosed(idle.then(() => this.#lifecycle.unwind()))
    return this.closed
  }

  async #abandon(error: unknown): Promise<void> {
    const errors = [error]
    await this.shutdown().catch((failure) => errors.push(failure))
    throwAll(errors)
  }
}
