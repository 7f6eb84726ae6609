import { MyelinError, messageOf, throwAll } from '../errors.js'
import type { Hook, Plugin, PluginContext } from './plugin.js'

const UNDO = { boot: 'shutdown', start: 'stop' } as const

/** Runs hooks in order, each under a time limit, and remembers what there is to undo. */
export class Lifecycle {
  /** Milliseconds spent in each plugin's hooks. */
  readonly timings = new Map<Plugin, number>()
  readonly #owed: Record<'stop' | 'shutdown', Plugin[]> = { stop: [], shutdown: [] }

  constructor(
    private readonly plugins: Plugin[],
    private readonly contextOf: (plugin: Plugin) => PluginContext,
    private readonly seconds: number,
  ) {}

  async run(hook: 'register' | 'boot' | 'start'): Promise<void> {
    for (const plugin of this.plugins) {
      await this.#call(plugin, hook)
      if (hook !== 'register') this.#owed[UNDO[hook]].unshift(plugin)
    }
  }

  /** Stops what started and shuts down what booted. One failure does not keep the other hooks from running. */
  async unwind(): Promise<void> {
    const errors: unknown[] = []
    for (const hook of ['stop', 'shutdown'] as const) {
      for (const plugin of this.#owed[hook].splice(0))
        await this.#call(plugin, hook).catch((error) => errors.push(error))
    }
    throwAll(errors)
  }

  async #call(plugin: Plugin, hook: Hook): Promise<void> {
    if (!plugin[hook]) return
    const subject = `plugin "${plugin.name}"`
    const began = performance.now()
    const work = (async () => plugin[hook]!(this.contextOf(plugin)))().catch((cause) => {
      // Myelin's own errors already name their place, and callers rely on their codes.
      if (cause instanceof MyelinError)
        throw Object.assign(cause, { message: `${cause.message}\n(${subject}, ${hook})` })
      throw new MyelinError(
        'E_PLUGIN_FAILED',
        `${subject} failed in ${hook}: ${messageOf(cause)}`,
        { cause },
      )
    })
    await this.limit(work, `${subject} did not finish ${hook}`, () => {
      // Should it finish after all, what it opened must still be closed. The timeout is the error that was reported.
      if (hook === 'boot' || hook === 'start')
        work.then(() => this.#call(plugin, UNDO[hook])).catch(() => {})
    })
    this.timings.set(plugin, (this.timings.get(plugin) ?? 0) + performance.now() - began)
  }

  /** Waits for `work` no longer than a hook may take. */
  async limit(work: Promise<unknown>, complaint: string, onTimeout?: () => void): Promise<void> {
    let timer: NodeJS.Timeout | undefined
    const deadline = new Promise((_, reject) => {
      timer = setTimeout(() => {
        reject(
          new MyelinError(
            'E_PLUGIN_TIMEOUT',
            `${complaint} within ${this.seconds} s (system.hook_timeout).`,
          ),
        )
        onTimeout?.()
      }, this.seconds * 1000)
    })
    await Promise.race([work, deadline]).finally(() => clearTimeout(timer))
  }
}
