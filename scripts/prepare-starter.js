// Gives the starter in this checkout the secret that `myelin new` gives a copy.
import { randomBytes } from 'node:crypto'
import { existsSync, writeFileSync } from 'node:fs'

const file = new URL('../app-template/.env', import.meta.url)
if (!existsSync(file))
  writeFileSync(file, `SESSION_SECRET=${randomBytes(32).toString('base64url')}\n`, { mode: 0o600 })
