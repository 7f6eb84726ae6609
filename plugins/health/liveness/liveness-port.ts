import { token } from '../../../kernel/index.js'

/** The port of the liveness listener, or false for none. It is bound to `health.port`. */
export const LivenessPort = token<number | false>('LivenessPort')
