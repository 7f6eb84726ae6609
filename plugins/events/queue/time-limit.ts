/** Waits for `work` no longer than this, and tells whether it ended. */
export async function endsWithin(seconds: number, work: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined
  const limit = new Promise<boolean>(
    (resolve) => (timer = setTimeout(resolve, seconds * 1000, false)),
  )
  return Promise.race([work.then(() => true), limit]).finally(() => clearTimeout(timer))
}
