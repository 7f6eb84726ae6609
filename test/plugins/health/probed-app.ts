import { definePlugin } from 'myelin'
import { HealthCheck } from 'myelin/health'
import { testApp } from '../../support/project.js'

/** An application with the health plugin on, and these checks beside those of its plugins. */
export function probedApp(checks = [], config = {}, options = {}) {
  const contributor = definePlugin({
    name: 'checks',
    register({ container }) {
      for (const check of checks) container.bind(HealthCheck).toConstantValue(check)
    },
  })
  const files = { 'config/config.yaml': JSON.stringify({ plugins: { health: true }, ...config }) }
  return testApp(files, { plugins: [contributor], ...options })
}

export const checkLogs = (app) => app.logs.filter(({ msg }) => msg.startsWith('Health check'))
