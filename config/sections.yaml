# The built-in plugin that reads each section. It lets the boot warn of a section whose plugin is
# off, without importing that plugin.
api_limit: rate-limit
auth: auth
cache: view-cache
database: orm
dto: dto
events: events
health: health
logging: logging
migrations: migrations
openapi: openapi
patterns: patterns
rate_limit: rate-limit
redis: redis
routing: routing
security: security
server: http
session: session
static: static
views: mvc
