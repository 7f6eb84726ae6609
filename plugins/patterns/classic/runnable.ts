export interface Runnable<Output = unknown> {
  run(): Output
}

export class TaskRunner {
  readonly #tasks: Runnable[] = []

  addTask(task: Runnable): this {
    this.#tasks.push(task)
    return this
  }

  /**
   * Awaits the tasks one after another, and stops at the first that fails. They stay, for another
   * run.
   */
  async runAll(): Promise<void> {
    for (const task of [...this.#tasks]) await task.run()
  }
}
