/**
 * Settles as `work` does, unless that takes longer than `seconds`. It then gives what `whenLate`
 * returns, or rejects with what it throws. The work is not stopped, and a later failure is ignored.
 */
export async function withTimeLimit<T, Late>(
  work: T | PromiseLike<T>,
  seconds: number,
  whenLate: () => Late,
): Promise<T | Late> {
  const overdue = Symbol('overdue')
  let timer: NodeJS.Timeout | undefined
  const deadline = new Promise<typeof overdue>((resolve) => {
    // After a stall of the event loop, timers run before sockets are read. The answer may be there.
    timer = setTimeout(() => setImmediate(resolve, overdue), seconds * 1000)
  })
  try {
    const first = await Promise.race([work, deadline])
    return first === overdue ? whenLate() : (first as T)
  } finally {
    clearTimeout(timer)
  }
}
