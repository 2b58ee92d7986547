# The name is part of each volume's. An .env from release 0.1.0 has no PROJECT, and keeps its volumes "docker_...".
name: ${PROJECT:-docker}

x-autonomy: &autonomy
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  env_file: .env
  environment:
    AUTONOMY_URL: https://${DOMAIN:?Set DOMAIN in docker/.env}
    DATABASE_URL: postgres://autonomy@postgres/autonomy
    # Not in the address, where some characters would need escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in docker/.env}
    REDIS_URL: redis://redis:6379/0
  volumes:
    - data:/data
    - ${BACKUPS:-backups}:/backups
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}

# The heartbeat goes from the scheduler through Redis to a worker, so one check serves both.
x-heartbeat: &heartbeat
  test: [CMD, autonomy, status]
  interval: 60s
  timeout: 30s
  start_period: 60s

services:
  web:
    <<: *autonomy
    command: [autonomy, serve, --only, web, --host, 0.0.0.0, --port, "8000"]
    healthcheck:
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 10s
      timeout: 10s
      start_period: 120s

  worker:
    <<: *autonomy
    command: [autonomy, serve, --only, worker]
    # Pages come first. The worker's `nice` has no effect on other containers, whose weight is 1024.
    cpu_shares: 128
    healthcheck: *heartbeat

  scheduler:
    <<: *autonomy
    command: [autonomy, serve, --only, scheduler]
    healthcheck: *heartbeat

  # Runs only with COMPOSE_PROFILES='watch'. rslave lets it see a share that is mounted again.
  watcher:
    <<: *autonomy
    profiles: [watch]
    command: [autonomy, serve, --only, watcher]
    volumes:
      - data:/data
      - ${CARDS:-/mnt}:/cards:ro,rslave

  postgres:
    image: postgres:15
    restart: unless-stopped
    shm_size: 256m
    environment:
      POSTGRES_USER: autonomy
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in docker/.env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, autonomy]
      interval: 5s
      start_period: 60s

  redis:
    image: redis:7.2
    restart: unless-stopped
    # It keeps nothing: the database is the record of work.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

  proxy:
    image: caddy:2
    restart: unless-stopped
    ports: ["80:80", "443:443"]
    environment:
      DOMAIN: ${DOMAIN:?Set DOMAIN in docker/.env}
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    depends_on:
      web: {condition: service_healthy}
    healthcheck:
      test: [CMD, wget, --quiet, --output-document, /dev/null, "http://127.0.0.1:2019/config/"]
      interval: 30s

volumes:
  data:
  backups:
  database:
  certificates:
