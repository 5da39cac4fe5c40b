# Roomdraw in production. Copy .env.example to .env, fill it in, and see docs/deployment.md.
name: roomdraw

x-roomdraw: &roomdraw
  build: .
  init: true
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  logging: &logging
    driver: local  # It rotates.
  env_file: .env
  environment:
    ROOMDRAW_PRODUCTION: "true"
    ROOMDRAW_SECRET_KEY: ${ROOMDRAW_SECRET_KEY:?set it in .env}
    ROOMDRAW_BASE_URL: ${ROOMDRAW_BASE_URL:?set it in .env}
    ROOMDRAW_TRUSTED_PROXIES: ${ROOMDRAW_TRUSTED_PROXIES:-1}
    EMAIL_URL: ${EMAIL_URL:?set it in .env}
    DATABASE_URL: postgres://roomdraw:${POSTGRES_PASSWORD:?set it in .env}@db:5432/roomdraw
    REDIS_URL: redis://redis:6379/0
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-healthcheck: &healthcheck
  interval: 30s
  timeout: 20s
  retries: 3
  start_period: 60s

services:
  db:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    logging: *logging
    # By default PostgreSQL logs a failed statement with its values, which may be someone's ranking.
    command: postgres -c log_min_error_statement=panic -c log_error_verbosity=terse
    environment:
      POSTGRES_USER: roomdraw
      POSTGRES_DB: roomdraw
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      <<: *healthcheck
      # Over TCP, which the image's temporary server for the first set-up does not answer.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, roomdraw]
      interval: 5s

  # It holds nothing that the database cannot rebuild, so it saves nothing and may forget.
  redis:
    image: redis:7
    restart: unless-stopped
    logging: *logging
    command: redis-server --save "" --appendonly no --maxmemory 128mb --maxmemory-policy allkeys-lru
    healthcheck:
      <<: *healthcheck
      test: [CMD, redis-cli, -e, -u, "redis://redis:6379", ping]
      interval: 5s

  migrate:
    <<: *roomdraw
    restart: "no"
    command: roomdraw migrate --no-input
    depends_on:
      db: {condition: service_healthy}

  web:
    <<: *roomdraw
    command: >-
      gunicorn allocation.wsgi --bind 0.0.0.0:8000 --workers ${WEB_WORKERS:-4} --threads 4 --preload
      --no-control-socket --access-logfile - --access-logformat "%(m)s %(U)s %(s)s %(M)sms"
    ports:
      - 127.0.0.1:${WEB_PORT:-8000}:8000  # For the TLS proxy on this machine, and nobody else.
    healthcheck:
      <<: *healthcheck
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/healthz', timeout=15)"]

  # Solves and draws, one at a time. For more at once: docker compose up -d --scale compute=3
  compute:
    <<: *roomdraw
    command: >-
      celery -A allocation worker --queues compute --pool solo
      --without-gossip --without-mingle --without-heartbeat
    healthcheck:
      <<: *healthcheck
      test: [CMD, roomdraw, ready, --only, compute_worker]

  # Deadlines, mail and beacons, each with a thread to itself. It scales in the same way.
  routine:
    <<: *roomdraw
    command: >-
      celery -A allocation worker --queues routine --pool threads --concurrency 6
      --without-gossip --without-mingle --without-heartbeat
    healthcheck: &routine-healthcheck
      <<: *healthcheck
      test: [CMD, roomdraw, ready, --only, routine_worker]

  beat:
    <<: *roomdraw
    command: celery -A allocation beat
    healthcheck: *routine-healthcheck  # The routine workers show life only while beat is asking them to.

volumes:
  database:
