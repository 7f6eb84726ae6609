import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Context } from 'koa'
import { HttpError, type HttpServer } from '../../../http/index.js'
import type { PartHeader } from './part-header.js'

export interface UploadedFile {
  /** The client's name for it. Never use it as a path. */
  name: string
  /** The client's word for its media type. */
  type: string
  size: number
  /** A temporary file. Move or copy it to keep it. */
  path: string
}

/**
 * The files of one request. They share a folder, so that one removal cleans up whatever happened.
 */
export class UploadFolder {
  readonly files: Record<string, UploadedFile[]> = Object.create(null)
  #path: string | undefined
  #count = 0

  constructor(
    private readonly ctx: Context,
    private readonly server: HttpServer,
  ) {}

  /** Makes the folder if need be, and lists a file. */
  async add(part: PartHeader): Promise<UploadedFile> {
    await this.make()
    return this.list(part)
  }

  /**
   * Lists a file in the folder that `make()` has made, and chooses its path. Nothing is written.
   */
  list({
    name,
    filename = '',
    type,
  }: Pick<PartHeader, 'name' | 'filename' | 'type'>): UploadedFile {
    if (name.split(/[[\]]/).includes('__proto__'))
      throw new HttpError(400, 'The form has a key called "__proto__".')
    const file = {
      name: filename.split(/[/\\]/).at(-1)!,
      type: type || 'application/octet-stream',
      size: 0,
      path: join(this.#path!, String(++this.#count)),
    }
    const siblings = (this.files[name.replace(/\[\]$/, '')] ??= [])
    siblings.push(file)
    return file
  }

  async make(): Promise<string> {
    if (this.#path) return this.#path
    const folder = await mkdtemp(join(tmpdir(), 'myelin-upload-'))
    this.server.afterResponse(this.ctx, () =>
      rm(folder, { recursive: true, force: true, maxRetries: 5 }),
    )
    return (this.#path = folder)
  }
}
