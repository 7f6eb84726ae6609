const tasks = []

/** Runs `task` when the current test ends, latest first. */
export function afterThisTest(task) {
  tasks.unshift(task)
}

export async function cleanUp() {
  for (const task of tasks.splice(0)) await task()
}

/** Runs `setUp`, and keeps what it starts until the end of the file. Gives the function that ends it, for `afterAll`. */
export async function keptForThisFile(setUp) {
  const before = tasks.length
  await setUp()
  const kept = tasks.splice(0, tasks.length - before)
  return async () => {
    for (const task of kept) await task()
  }
}
