import { buildTool } from './build.js'
import type { Tool } from './tool.js'

export const TOOLS: Tool[] = [buildTool]
