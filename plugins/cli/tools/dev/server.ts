// The process that `myelin dev` supervises: the binary, and a thread that ends it if the supervisor
// dies. A thread still acts when the application's code is stuck in a loop.
import { Worker, isMainThread, workerData } from 'node:worker_threads'

/** What the server tells its supervisor once the application has booted. */
export interface BootReport {
  pluginRoots: string[]
}

const CHECK_INTERVAL_MS = 250

if (isMainThread) {
  const [supervisor, graceMs] = process.argv.splice(2, 2).map(Number)
  new Worker(new URL(import.meta.url), { workerData: { supervisor, graceMs } }).unref()
  const { main } = await import('../../main.js')
  await main(({ roots }) => {
    const report: BootReport = { pluginRoots: roots.slice(1).map((root) => root.directory) }
    // With a callback, a supervisor that has gone is no error.
    process.send?.(report, () => {})
  })
} else {
  const check = setInterval(() => {
    if (isParent(workerData.supervisor)) return
    clearInterval(check)
    process.kill(process.pid, 'SIGTERM')
    setTimeout(() => process.kill(process.pid, 'SIGKILL'), workerData.graceMs)
  }, CHECK_INTERVAL_MS)
}

function isParent(pid: number): boolean {
  try {
    // An orphan gets a new parent, except on Windows, where only asking tells that the old one is
    // gone.
    return process.ppid === pid && process.kill(pid, 0)
  } catch {
    return false
  }
}
