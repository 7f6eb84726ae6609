import type { Context, Middleware } from 'koa'
import type { HttpServer } from '../http/index.js'
import type { FileSender } from './file-sender.js'
import type { PublicFolder } from './public-folder.js'
import { namesIn } from './public-path.js'
import type { StaticSettings } from './settings.js'

/**
 * Answers from the first folder that has the file. Whatever is not a public file is passed on, so
 * that a refused path looks like any other that does not exist.
 */
export function serveFiles(
  server: HttpServer,
  folders: PublicFolder[],
  send: FileSender,
  settings: StaticSettings,
): Middleware {
  async function serveIndex(
    ctx: Context,
    folder: PublicFolder,
    folderNames: string[],
  ): Promise<boolean> {
    const names = [...folderNames, 'index.html']
    const entry = settings.index ? await folder.find(names) : undefined
    if (!entry || entry.isFolder) return false
    // The page's relative links need the slash.
    if (ctx.path.endsWith('/')) await send(ctx, entry.path, names)
    else ctx.redirect(`${server.basePath}${ctx.path}/${ctx.search}`)
    return true
  }

  async function serve(ctx: Context, folder: PublicFolder, names: string[]): Promise<boolean> {
    if (ctx.path.endsWith('/')) return serveIndex(ctx, folder, names)
    const entry = await folder.find(names)
    if (!entry) return false
    if (entry.isFolder) return serveIndex(ctx, folder, names)
    await send(ctx, entry.path, names)
    return true
  }

  return async (ctx, next) => {
    const names = wantsFile(ctx) ? namesIn(ctx.path) : undefined
    if (!names) return next()
    for (const folder of folders) {
      if (await serve(ctx, folder, names)) return
    }
    await next()
  }
}

/** Koa middleware may answer and still call next(). */
function wantsFile(ctx: Context): boolean {
  const isAnswered = ctx.status !== 404 || ctx.body != null || ctx.respond === false
  return !isAnswered && (ctx.method === 'GET' || ctx.method === 'HEAD')
}
