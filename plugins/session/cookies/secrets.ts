import { type Application, MyelinError } from '../../../kernel/index.js'

const MIN_LENGTH = 32
const MIN_DISTINCT_CHARACTERS = 8
const PLACEHOLDER =
  /change[ _-]?(me|this|it)|replace[ _-]?(me|this)|example|insecure|your[ _-]?secret/i
const REMEDY = `Set SESSION_SECRET to the output of: node -p "crypto.randomBytes(32).toString('hex')"`

export function isLocal(app: Application): boolean {
  return app.environment === 'development' || app.environment === 'test'
}

/** The secrets to use, newest first. */
export function checkedSecrets(app: Application, secrets: string[]): string[] {
  // The stand-in is not random, so that a restart during development logs nobody out.
  if (isLocal(app)) return secrets.length ? secrets : [`development ${app.root}`]
  if (!secrets.length) {
    throw new MyelinError(
      'E_SESSION_SECRET',
      `session.secret is needed in the ${app.environment} environment. ${REMEDY}`,
    )
  }
  for (const [at, secret] of secrets.entries()) {
    const fault = faultOf(secret)
    const name = secrets.length > 1 ? `entry ${at + 1} of session.secret` : 'session.secret'
    if (fault) throw new MyelinError('E_SESSION_SECRET', `${name} ${fault}. ${REMEDY}`)
  }
  return secrets
}

function faultOf(secret: string): string | undefined {
  if (secret.length < MIN_LENGTH) return `is shorter than ${MIN_LENGTH} characters`
  if (PLACEHOLDER.test(secret) || new Set(secret).size < MIN_DISTINCT_CHARACTERS)
    return 'looks like a placeholder'
  return undefined
}
