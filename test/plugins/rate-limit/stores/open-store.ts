import { BUILT_IN_STORES } from '../../../../plugins/rate-limit/stores/index.js'
import { afterThisTest } from '../../../support/clean-up.js'
import { testApp } from '../../../support/project.js'

/** Gives a function that opens stores of one kind, all in the same place. */
export async function storeOpener(storage, shared = {}) {
  const app = await testApp({}, { config: { plugins: { redis: true } } })
  const defaults = {
    name: 'test',
    window: 600,
    max_clients: 100_000,
    file_path: 'limits',
    ...shared,
  }
  const open = (settings) => {
    const store = BUILT_IN_STORES.find(({ name }) => name === storage).create(
      { ...defaults, ...settings },
      app,
    )
    afterThisTest(() => store.close?.())
    return store
  }
  return Object.assign(open, { folder: app.path('limits/v1/test') })
}
