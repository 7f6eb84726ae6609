import { describeFailure } from './failure.js'
import { type BootObserver, runProgram } from './program.js'

/** Runs the process's command line, and ends the process. */
export async function main(onBoot?: BootObserver): Promise<never> {
  const streams = [process.stdout, process.stderr].map((stream) => stream.write.bind(stream))
  try {
    process.exitCode = (await runProgram(process.argv.slice(2), onBoot)) || process.exitCode
  } catch (error) {
    console.error(describeFailure(error))
    process.exitCode = 1
  }
  // A handle that a plugin left open must not keep the process alive, but output to a slow pipe
  // must get out first.
  await Promise.all(streams.map((write) => new Promise((resolve) => write('', resolve))))
  process.exit()
}
