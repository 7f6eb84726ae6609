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

/** The files of one request. They share a folder, so that one removal cleans up whatever happened. */
export class UploadFolder {
  readonly files: Record<string, UploadedFile[]> = Object.create(null)
  #path: string | undefined
  #count = 0

  constructor(
    private readonly ctx: Context,
    private readonly server: HttpServer,
  ) {}

  /** Lists a file, and chooses its path. Nothing is written yet. */
  async add({ name, filename = '', type }: PartHeader): Promise<UploadedFile> {
    if (name.split(/[[\]]/).includes('__proto__'))
      throw new HttpError(400, 'The form has a key called "__proto__".')
    this.#path ??= await this.#make()
    const file = {
      name: filename.split(/[/\\]/).at(-1)!,
      type: type || 'application/octet-stream',
      size: 0,
      path: join(this.#path, String(++this.#count)),
    }
    const siblings = (this.files[name.replace(/\[\]$/, '')] ??= [])
    siblings.push(file)
    return file
  }

  async #make(): Promise<string> {
    const folder = await mkdtemp(join(tmpdir(), 'myelin-upload-'))
    this.server.afterResponse(this.ctx, () =>
      rm(folder, { recursive: true, force: true, maxRetries: 5 }),
    )
    return folder
  }
}
