import { randomUUID } from 'node:crypto'
import { type FileHandle, open, unlink } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { deserialize, serialize } from 'node:v8'

const SPOOL_AFTER_MS = 100

/**
 * Passes batches on from a source that holds a connection. Once the reader keeps a batch for a
 * while, the rest is moved to a temporary file. So the connection comes free even if the reader is
 * slow, gone, or waiting for that connection.
 */
export async function* spooled<Batch>(
  source: AsyncGenerator<Batch, void>,
): AsyncGenerator<Batch, void> {
  let spool: Spool<Batch> | undefined
  let timer: NodeJS.Timeout | undefined
  try {
    while (!spool) {
      const { done, value } = await source.next()
      if (done) return
      timer = setTimeout(() => (spool = new Spool(source)), SPOOL_AFTER_MS)
      yield value
      clearTimeout(timer)
    }
    yield* spool.read()
  } finally {
    clearTimeout(timer)
    await (spool ? spool.close() : source.return())
  }
}

class Spool<Batch> {
  readonly #sizes: number[] = []
  readonly #filling: Promise<void>
  #file: FileHandle | undefined
  #failure: { error: unknown } | undefined
  #isWanted = true

  constructor(source: AsyncIterable<Batch>) {
    this.#filling = this.#fill(source).catch((error) => void (this.#failure = { error }))
  }

  async *read(): AsyncGenerator<Batch, void> {
    await this.#filling
    let position = 0
    for (const size of this.#sizes) {
      const { buffer } = await this.#file!.read(Buffer.allocUnsafe(size), 0, size, position)
      position += size
      yield deserialize(buffer)
    }
    if (this.#failure) throw this.#failure.error
  }

  async close(): Promise<void> {
    this.#isWanted = false
    await this.#filling
    await this.#file?.close()
  }

  async #fill(source: AsyncIterable<Batch>): Promise<void> {
    for await (const batch of source) {
      if (!this.#isWanted) return
      const bytes = serialize(batch)
      await (this.#file ??= await openNameless()).appendFile(bytes)
      this.#sizes.push(bytes.length)
    }
  }
}

/** The file has no name once it is open, so that no crash leaves rows behind. */
async function openNameless(): Promise<FileHandle> {
  const path = join(tmpdir(), `myelin-${randomUUID()}`)
  const file = await open(path, 'ax+', 0o600)
  await unlink(path)
  return file
}
