const tasks = []

/** Runs `task` when the current test ends, latest first. */
export function afterThisTest(task) {
  tasks.unshift(task)
}

export async function cleanUp() {
  for (const task of tasks.splice(0)) await task()
}
