# A variable overrides any key: PORT, DATABASE_URL, REDIS_URL. `npx myelin config:show` lists them all.
plugins:
  auth: true
  health: true
  migrations: true
  openapi: true
  security: true
  session: true
  static: true
  ./src/plugins/blog.ts: true

server:
  port: 3000

logging:
  access: true

database:
  url: sqlite:storage/database.sqlite
  query_timeout: 30 # without it, a database that hangs holds its requests for as long

rate_limit:
  limiters:
    login: { requests: 10, window: 300, on_error: deny }
    signup: { requests: 20, window: 3600 }

api_limit:
  requests: 600
  window: 60

openapi:
  title: Blog API
  include: [/api]
