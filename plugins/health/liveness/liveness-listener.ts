import type { AddressInfo } from 'node:net'
import { Worker } from 'node:worker_threads'
import { MyelinError, messageOf } from '../../../kernel/index.js'
import type { Logger } from '../../logging/index.js'
import type { HealthSettings } from '../settings.js'
import { Heartbeat } from './heartbeat.js'
import type { ThreadSettings } from './thread.js'

const BEATS_PER_STALL = 20
const THREAD_HEAP = { maxOldGenerationSizeMb: 32, maxYoungGenerationSizeMb: 4 }

/**
 * Answers liveness on a port and a thread of its own. On the main port, a probe waits behind every
 * connection that came before it, so a flood would get a working process restarted.
 */
export class LivenessListener {
  #thread: Worker | undefined
  #beating: NodeJS.Timeout | undefined

  constructor(
    private readonly settings: HealthSettings,
    private readonly logger: Logger,
  ) {}

  async listen(host: string, port: number): Promise<void> {
    const { live_path: path, max_stall: maxStall } = this.settings
    const maxStallMs = maxStall * 1000
    const heartbeat = new Heartbeat()
    heartbeat.beat()
    this.#beating = setInterval(() => heartbeat.beat(), maxStallMs / BEATS_PER_STALL).unref()
    try {
      const bound = await this.#startThread({
        host,
        port,
        path,
        maxStallMs,
        heartbeatMemory: heartbeat.memory,
      })
      this.logger.info(`Liveness is answered at ${originOf(bound)}${path}`)
    } catch (cause) {
      const fault = `cannot listen for liveness probes on ${host}:${port} (${messageOf(cause)}).`
      const advice = 'Give each process a free health.port (HEALTH_PORT), or set it to false.'
      throw new MyelinError('E_LISTEN', `${fault} ${advice}`, { cause })
    }
  }

  /** Safe to call when it never listened, or failed to. */
  async close(): Promise<void> {
    clearInterval(this.#beating)
    await this.#thread?.terminate()
  }

  async #startThread(workerData: ThreadSettings): Promise<AddressInfo> {
    const thread = (this.#thread = new Worker(new URL('./thread.js', import.meta.url), {
      workerData,
      // What the process preloads, by a flag or by NODE_OPTIONS, must not run again in the thread.
      execArgv: [],
      env: {},
      resourceLimits: THREAD_HEAP,
    }))
    const address = await new Promise<AddressInfo>((resolve, reject) =>
      thread.once('message', resolve).once('error', reject),
    )
    thread.on('error', (err) => this.logger.error({ err }, 'The liveness port has closed'))
    thread.unref()
    return address
  }
}

function originOf({ address, family, port }: AddressInfo): string {
  return `http://${family === 'IPv6' ? `[${address}]` : address}:${port}`
}
