// Loads one YAML file, and prints the CPU time, the growth of the peak memory, and the number of
// keys or the refusal.
import { loadYaml } from '../../dist/kernel/index.js'
import { memoryOf, peakMemoryOf } from './server.js'

const before = memoryOf(process)
const began = process.cpuUsage()
const outcome = {}
try {
  outcome.keys = Object.keys(loadYaml(process.argv[2]).value).length
} catch (error) {
  if (error.code !== 'E_YAML') throw error
  outcome.error = error.message
}
const { user, system } = process.cpuUsage(began)
console.log(
  JSON.stringify({
    ms: (user + system) / 1000,
    megabytes: peakMemoryOf(process) - before,
    ...outcome,
  }),
)
