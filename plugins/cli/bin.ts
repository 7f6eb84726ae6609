#!/usr/bin/env node
import { describeFailure } from './failure.js'
import { runProgram } from './program.js'

const streams = [process.stdout, process.stderr].map((stream) => stream.write.bind(stream))
try {
  process.exitCode = (await runProgram(process.argv.slice(2))) || process.exitCode
} catch (error) {
  console.error(describeFailure(error))
  process.exitCode = 1
}
// A handle that a plugin left open must not keep the process alive, but output to a slow pipe must get out first.
await Promise.all(streams.map((write) => new Promise((resolve) => write('', resolve))))
process.exit()
