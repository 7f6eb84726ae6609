import supertest from 'supertest'
import { Application, type BootOptions, MyelinError, boot } from '../../kernel/index.js'
import { LivenessPort } from '../health/index.js'
import { HttpServer } from '../http/index.js'
import { checkNamedDatabases } from './named-databases.js'

export interface TestApp extends Application {
  /** A supertest agent that keeps cookies. */
  readonly client: supertest.Agent
  /** Another visitor, with cookies of their own. */
  newClient(): supertest.Agent
}

/**
 * Boots and starts an application on a free loopback port. Await `shutdown()` when the test ends.
 */
export async function createTestApp(
  directory?: string | URL,
  options: BootOptions = {},
): Promise<TestApp> {
  const server = {
    host: '127.0.0.1',
    port: 0,
    signals: false,
    drain_delay: 0,
    // A busy test machine would otherwise refuse part of a burst.
    max_delay: 0,
    ...(options.config?.server as object),
  }
  // Not every test runner sets NODE_ENV, and without it a test would be given the production
  // config.
  const env = options.env ?? { ...process.env, NODE_ENV: process.env.NODE_ENV || 'test' }
  const rebind: BootOptions['rebind'] = (container) => {
    // Tests run side by side, and would all ask for the one port.
    if (container.isBound(LivenessPort)) container.rebind(LivenessPort).toConstantValue(false)
    checkNamedDatabases(container.get(Application))
    return options.rebind?.(container)
  }
  const config = { ...options.config, server }
  const app = await boot(directory, { ...options, env, config, rebind })
  await app.start()

  let client: supertest.Agent | undefined
  const newClient = () => {
    if (app.hasPlugin('http')) return supertest.agent(app.container.get(HttpServer).url)
    throw new MyelinError(
      'E_PLUGIN_DISABLED',
      'a test client needs the http plugin, which is off. Turn it on.',
    )
  }
  const get = () => (client ??= newClient())
  return Object.defineProperties(app, {
    client: { get },
    newClient: { value: newClient },
  }) as TestApp
}
