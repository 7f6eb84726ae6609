// The process that `myelin dev` supervises: the binary, and a thread that ends it if the supervisor dies.
// A thread still acts when the application's code is stuck in a loop.
import { Worker, isMainThread, workerData } from 'node:worker_threads'

const CHECK_MILLISECONDS = 250

if (isMainThread) {
  const [supervisor, grace] = process.argv.splice(2, 2).map(Number)
  new Worker(new URL(import.meta.url), { workerData: { supervisor, grace } }).unref()
  await import('../../bin.js')
} else {
  const check = setInterval(() => {
    if (isParent(workerData.supervisor)) return
    clearInterval(check)
    process.kill(process.pid, 'SIGTERM')
    setTimeout(() => process.kill(process.pid, 'SIGKILL'), workerData.grace)
  }, CHECK_MILLISECONDS)
}

function isParent(pid: number): boolean {
  try {
    // An orphan gets a new parent, except on Windows, where only asking tells that the old one is gone.
    return process.ppid === pid && process.kill(pid, 0)
  } catch {
    return false
  }
}
