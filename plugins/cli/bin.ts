#!/usr/bin/env node
import { MyelinError } from '../../kernel/index.js'
import { runProgram } from './program.js'

function report(error: unknown): void {
  if (error instanceof AggregateError) return error.errors.forEach(report)
  if (!(error instanceof MyelinError)) return console.error(error instanceof Error ? error.stack : error)
  console.error(error.message)
  // Myelin's own stack says nothing that the message does not. That of the application's code does.
  if (error.code === 'E_PLUGIN_FAILED' || error.code === 'E_IMPORT') report(error.cause)
}

const streams = [process.stdout, process.stderr].map((stream) => stream.write.bind(stream))
try {
  process.exitCode = (await runProgram(process.argv.slice(2))) || process.exitCode
} catch (error) {
  report(error)
  process.exitCode = 1
}
// A handle that a plugin left open must not keep the process alive, but output to a slow pipe must get out first.
await Promise.all(streams.map((write) => new Promise((resolve) => write('', resolve))))
process.exit()
