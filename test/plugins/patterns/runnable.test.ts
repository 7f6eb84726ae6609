import { TaskRunner } from 'myelin/patterns'

test('awaits the tasks in order, and stops at a failure', async () => {
  const ran = []
  const runner = new TaskRunner()
    .addTask({ run: () => new Promise(setImmediate).then(() => ran.push('slow')) })
    .addTask({ run: () => ran.push('quick') })
  await runner.runAll()
  expect(ran).toEqual(['slow', 'quick'])
  runner
    .addTask({ run: () => Promise.reject(new Error('full')) })
    .addTask({ run: () => ran.push('never') })
  await expect(runner.runAll()).rejects.toThrow('full')
  expect(ran).toEqual(['slow', 'quick', 'slow', 'quick'])
})
