# The default limits, with the plugins that read headers.
plugins:
  session: true
  static: true
  ./src/plugins/joi-route.js: true
server:
  trusted_proxies: [loopback]
session:
  secret: a-secret-for-the-limits-benchmark-only
