import fc from 'fast-check'
import { cleanUp } from './clean-up.js'

fc.configureGlobal({ seed: Number(process.env.TEST_SEED ?? 20261221) })
afterEach(cleanUp)
