# The three secrets have no defaults: docs/deployment.md shows how to make them.
name: rejoinder

x-rejoinder: &rejoinder
  build:
    context: .
    # From .env if it has them, so that the image holds the models that the settings name.
    args: [EXTRAS, REJOINDER_EMBEDDING_MODEL, REJOINDER_RERANK_MODEL]
  init: true
  restart: unless-stopped
  # Longer than REJOINDER_DRAIN_SECONDS.
  stop_grace_period: 45s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-queue: &queue
  REJOINDER_DATABASE_URL: postgresql://rejoinder:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres:5432/rejoinder
  REJOINDER_REDIS_URL: redis://redis:6379/0

services:
  api:
    <<: *rejoinder
    command: [serve, --no-worker, --flows, /project/flows, --agents, /project/agents]
    env_file: [{path: .env, required: false}]
    environment:
      <<: *queue
      REJOINDER_API_KEY: ${REJOINDER_API_KEY:?Set REJOINDER_API_KEY in .env}
      REJOINDER_QDRANT_URL: http://qdrant:6333
      REJOINDER_QDRANT_API_KEY: ${QDRANT_API_KEY:?Set QDRANT_API_KEY in .env}
    ports: ["${PORT:-8000}:8000"]
    volumes:
      - ${FLOWS:-./examples/flows}:/project/flows:ro
      - ${AGENTS:-./examples/agents}:/project/agents:ro
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/ready', timeout=5)"]
      interval: 10s
      timeout: 8s
      start_period: 2m
    depends_on:
      postgres: {condition: service_healthy}
      qdrant: {condition: service_healthy}
      redis: {condition: service_healthy}

  worker:
    <<: *rejoinder
    command: [worker]
    env_file: [{path: .env, required: false}]
    environment: *queue
    healthcheck:
      # It listens on no port, so this only shows that its container reaches the two services.
      test:
        - CMD
        - python
        - -c
        - >-
          import os, psycopg, redis;
          psycopg.connect(os.environ['REJOINDER_DATABASE_URL']).close();
          redis.from_url(os.environ['REJOINDER_REDIS_URL']).ping()
      interval: 30s
      timeout: 10s
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}

  # It asks each visitor for an admin key.
  debugger:
    <<: *rejoinder
    command: [ui, --url, "http://api:8000", --host, 0.0.0.0, --port, "8501"]
    ports: ["127.0.0.1:8501:8501"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8501/_stcore/health', timeout=5)"]
      interval: 10s
      timeout: 8s
      start_period: 1m
    depends_on:
      api: {condition: service_healthy}

  postgres:
    image: postgres:17.6-alpine
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: rejoinder
      POSTGRES_DB: rejoinder
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, which the temporary server of a first start does not listen on.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, rejoinder]
      interval: 5s
      start_period: 1m

  qdrant:
    image: qdrant/qdrant:v1.19.2
    restart: unless-stopped
    environment:
      QDRANT__SERVICE__API_KEY: ${QDRANT_API_KEY:?Set QDRANT_API_KEY in .env}
      QDRANT__TELEMETRY_DISABLED: "true"
    volumes: ["qdrant:/qdrant/storage"]
    healthcheck:
      # The image has no HTTP client.
      test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/6333"]
      interval: 5s
      start_period: 1m

  # It holds nothing that must last: PostgreSQL has the jobs.
  redis:
    image: redis:7.2.11-alpine
    restart: unless-stopped
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  postgres:
  qdrant:
