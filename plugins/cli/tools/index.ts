import { buildTool } from './build.js'
import { devTool } from './dev/dev.js'
import { commandMaker } from './make/command.js'
import { controllerMaker } from './make/controller.js'
import { dtoMaker } from './make/dto.js'
import { listenerMaker } from './make/listener.js'
import { toolFor } from './make/maker.js'
import { modelMaker } from './make/model.js'
import { pluginTool } from './make/plugin.js'
import { newTool } from './new.js'
import type { Tool } from './tool.js'

const MAKERS = [controllerMaker, modelMaker, dtoMaker, listenerMaker, commandMaker]

export const TOOLS: Tool[] = [newTool, devTool, buildTool, ...MAKERS.map(toolFor), pluginTool]
