import { messageOf } from '../../../../kernel/index.js'

const NO_TLS = /does not support (SSL|secure) connection/
const WRONG_HOST = /Hostname\/IP does not match|altnames/i
const BAD_CERTIFICATE = /certificate/i
const NEEDS_TLS = /no encryption|SSL off|SSL required|insecure transport|connection is insecure/i

export const lacksTls = (error: unknown): boolean => NO_TLS.test(messageOf(error))

/**
 * Why a connection could not be opened, with the setting that mends it. A driver would name options
 * of its own.
 */
export function explainRefusal(error: unknown, section = 'database'): string {
  const message = messageOf(error).replace(/\.$/, '')
  if (Object(error).code === 'PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED') {
    return (
      "without TLS, this user's password must be encrypted with a key that the server sends unchecked. " +
      `Set ${section}.ssl, or ${section}.allow_public_key_retrieval: true if you trust the network.`
    )
  }
  // The server's own refusals, such as that of a client's certificate, have a state code.
  const isServers = 'severity' in Object(error) || 'sqlState' in Object(error)
  if (!isServers && WRONG_HOST.test(message)) {
    return (
      `the server's certificate is for another host name (${message.trim()}). Connect by a name that it lists, ` +
      `or skip the check with sslmode=no-verify in the URL or ${section}.ssl_verify: false.`
    )
  }
  if (!isServers && BAD_CERTIFICATE.test(message)) {
    return (
      `${message.split('; if the root CA')[0]}. Name the certificate's authority in ${section}.ssl_ca, or skip the check ` +
      `with sslmode=no-verify in the URL or ${section}.ssl_verify: false.`
    )
  }
  return NEEDS_TLS.test(message)
    ? `${message}. If the server demands TLS, set ${section}.ssl: true.`
    : messageOf(error)
}
