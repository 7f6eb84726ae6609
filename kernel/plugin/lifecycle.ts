import { MyelinError, messageOf, throwAll } from '../errors.js'
import { withTimeLimit } from '../time-limit.js'
import type { Hook, Plugin, PluginContext } from './plugin.js'

const UNDO = { boot: 'shutdown', start: 'stop' } as const

/** Runs hooks in order, each under a time limit, and remembers what there is to undo. */
export class Lifecycle {
  /** Milliseconds spent in each plugin's hooks. */
  readonly timings = new Map<Plugin, number>()
  /** The plugins whose hook of this name is still to be run, in that order. */
  readonly #toUndo: Record<'stop' | 'shutdown', Plugin[]> = { stop: [], shutdown: [] }

  constructor(
    private readonly plugins: Plugin[],
    private readonly contextOf: (plugin: Plugin) => PluginContext,
    private readonly hookSeconds: number,
  ) {}

  async run(hook: 'register' | 'boot' | 'start'): Promise<void> {
    for (const plugin of this.plugins) {
      await this.#callInTime(plugin, hook)
      if (hook !== 'register') this.#toUndo[UNDO[hook]].unshift(plugin)
    }
  }

  /**
   * Stops what started and shuts down what booted. A failure does not keep the rest from running.
   */
  async unwind(): Promise<void> {
    const errors: unknown[] = []
    for (const hook of ['stop', 'shutdown'] as const) {
      for (const plugin of this.#toUndo[hook].splice(0)) {
        await this.#callInTime(plugin, hook).catch((error) => errors.push(error))
      }
    }
    throwAll(errors)
  }

  /** Waits for `work` no longer than a hook may take. */
  async limit(work: Promise<unknown>, complaint: string, whenLate?: () => void): Promise<void> {
    await withTimeLimit(work, this.hookSeconds, () => {
      whenLate?.()
      const message = `${complaint} within ${this.hookSeconds} s (system.hook_timeout).`
      throw new MyelinError('E_PLUGIN_TIMEOUT', message)
    })
  }

  async #callInTime(plugin: Plugin, hook: Hook): Promise<void> {
    if (!plugin[hook]) return
    const beganAt = performance.now()
    const work = this.#call(plugin, hook)
    // Should it finish after all, what it opened must be closed. The timeout is what gets reported.
    const undoLater = () => {
      if (hook !== 'boot' && hook !== 'start') return
      work.then(() => this.#callInTime(plugin, UNDO[hook])).catch(() => {})
    }
    await this.limit(work, `plugin "${plugin.name}" did not finish ${hook}`, undoLater)
    const earlierMs = this.timings.get(plugin) ?? 0
    this.timings.set(plugin, earlierMs + performance.now() - beganAt)
  }

  async #call(plugin: Plugin, hook: Hook): Promise<void> {
    try {
      await plugin[hook]!(this.contextOf(plugin))
    } catch (cause) {
      const subject = `plugin "${plugin.name}"`
      // Myelin's own errors already name their place, and callers rely on their codes.
      if (cause instanceof MyelinError) {
        cause.message += `\n(${subject}, ${hook})`
        throw cause
      }
      const message = `${subject} failed in ${hook}: ${messageOf(cause)}`
      throw new MyelinError('E_PLUGIN_FAILED', message, { cause })
    }
  }
}
