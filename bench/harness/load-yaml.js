// Loads one YAML file, and prints the time, the growth of the peak memory and the number of keys.
import { loadYaml } from '../../dist/kernel/index.js'
import { memoryOf, peakMemoryOf } from './server.js'

const before = memoryOf(process)
const began = performance.now()
const keys = Object.keys(loadYaml(process.argv[2]).value).length
const ms = performance.now() - began
console.log(JSON.stringify({ ms, megabytes: peakMemoryOf(process) - before, keys }))
