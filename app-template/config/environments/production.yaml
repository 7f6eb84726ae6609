# Point the liveness probe at this port, which answers even when the main one is flooded.
# A second instance on the same machine needs its own HEALTH_PORT, as it needs its own PORT.
health:
  port: 3999
