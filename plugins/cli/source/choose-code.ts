import { BuildLayout } from '../project/build-layout.js'
import type { Project } from '../project/project.js'
import { obstacleToSource, registerLoader } from './loader.js'

/**
 * Gives the `system.load` for a command, with the loader in place if that is `source`. It is when
 * the build is behind, except for a server, which must not change what it runs because of a file's
 * date.
 */
export async function chooseCode(
  project: Project,
  isServer: boolean,
): Promise<'source' | undefined> {
  const setting = project.setting('system.load') ?? 'auto'
  if (!project.isTypeScript || (setting !== 'auto' && setting !== 'source')) return undefined
  const layout = await BuildLayout.of(project)
  if (setting === 'auto') {
    const unbuilt = layout.findUnbuilt()
    if (!unbuilt) return undefined
    if (isServer || obstacleToSource(project)) {
      console.error(`Warning: the build is behind ${project.display(unbuilt)}. Run "myelin build".`)
      return undefined
    }
  }
  registerLoader(project, layout)
  return 'source'
}
