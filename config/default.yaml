# The lowest config layer. Every name here is a folder in plugins/.
#   true       on
#   false      off, unless a plugin that is on requires it
#   when: [a]  on if the application sets one of these sections, in YAML or in the environment
plugins:
  logging: true
  http: true
  routing: true
  mvc: true
  cli: true
  dto: true
  openapi: false
  orm: { when: [database] }
  migrations: false
  redis: { when: [redis] }
  rate-limit: { when: [rate_limit, api_limit] }
  view-cache: { when: [cache] }
  events: true
  patterns: false
  session: false
  auth: false
  security: false
  static: false
  health: false
