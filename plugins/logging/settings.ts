import Joi from 'joi'

export interface LoggingSettings {
  level: string
  destination: 'stdout' | 'stderr' | 'file' | 'null'
  format: 'text' | 'json'
  file: string
  access: boolean
  redact: string[]
}

/**
 * One of `choices`, in any letter case, under another name, or as the last part of a Neuron class
 * name.
 */
function choice(choices: string[], aliases: Record<string, string>) {
  return Joi.string().custom((written: string, helpers) => {
    const word = written.split('\\').at(-1)!.trim().toLowerCase()
    const chosen = Object.hasOwn(aliases, word) ? aliases[word] : word
    return choices.includes(chosen) ? chosen : helpers.error('any.only', { valids: choices })
  })
}

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent']
const SYSLOG_LEVELS = {
  warning: 'warn',
  notice: 'info',
  critical: 'fatal',
  alert: 'fatal',
  emergency: 'fatal',
}

export const loggingSchema = Joi.object<LoggingSettings>({
  level: choice(LEVELS, SYSLOG_LEVELS).default('info'),
  destination: choice(['stdout', 'stderr', 'file', 'null'], { echoer: 'stdout' }).default('stdout'),
  format: choice(['text', 'json'], { plaintext: 'text' }).default('text'),
  file: Joi.string().default('app.log'),
  access: Joi.boolean().default(false),
  redact: Joi.array().items(Joi.string()).default([]),
})
