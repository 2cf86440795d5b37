# See docs/deploying.md. The secrets come from the environment, or from a .env file beside this one.
x-product: &product
  image: intentgate:local
  pull_policy: never
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']

x-settings: &settings
  DATABASE_URL: &database postgresql://intentgate:${POSTGRES_PASSWORD:?see docs/deploying.md}@postgres:5432/intentgate
  REDIS_URL: redis://:${REDIS_PASSWORD:?see docs/deploying.md}@redis:6379
  INTENTGATE_MASTER_KEY: ${INTENTGATE_MASTER_KEY:?see docs/deploying.md}
  INTENTGATE_PREVIOUS_MASTER_KEYS: ${INTENTGATE_PREVIOUS_MASTER_KEYS:-}
  INTENTGATE_HOST: 0.0.0.0
  INTENTGATE_PORT: '4000'
  INTENTGATE_METRICS_PORT: '9464'
  INTENTGATE_DRAIN_MS: '25000'
  INTENTGATE_DB_POOL_SIZE: '10'
  INTENTGATE_GATEWAY_URL: ${INTENTGATE_GATEWAY_URL:-http://127.0.0.1:4000}
  INTENTGATE_PUBLIC_URL: ${INTENTGATE_PUBLIC_URL:-http://127.0.0.1:4001}
  INTENTGATE_TRUSTED_PROXIES: ${INTENTGATE_TRUSTED_PROXIES:-}
  INTENTGATE_ALLOW_TARGETS: ${INTENTGATE_ALLOW_TARGETS:-}
  OTEL_EXPORTER_OTLP_ENDPOINT: ${OTEL_EXPORTER_OTLP_ENDPOINT:-}

x-service: &service
  <<: *product
  environment: *settings
  restart: unless-stopped
  stop_grace_period: 35s
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_healthy }
  healthcheck:
    test:
      - CMD
      - node
      - -e
      - "fetch('http://127.0.0.1:' + process.env.INTENTGATE_PORT + '/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"
    interval: 10s
    timeout: 5s
    start_period: 60s

services:
  migrate:
    <<: *product
    build: .
    pull_policy: build
    command: [migrate]
    environment:
      DATABASE_URL: *database
    depends_on:
      postgres: { condition: service_healthy }

  gateway:
    <<: *service
    command: [serve, gateway]
    ports: ['127.0.0.1:4000:4000']

  approval:
    <<: *service
    command: [serve, approval]
    ports: ['127.0.0.1:4001:4000']
    environment:
      <<: *settings
      INTENTGATE_ADMIN_TOKEN: ${INTENTGATE_ADMIN_TOKEN:?see docs/deploying.md}

  policy-engine:
    <<: *service
    command: [serve, policy-engine]

  executor:
    <<: *service
    command: [serve, executor]

  webhook-dispatcher:
    <<: *service
    command: [serve, webhook-dispatcher]

  postgres:
    image: postgres:18
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: intentgate
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?see docs/deploying.md}
    volumes: ['postgres:/var/lib/postgresql']
    healthcheck:
      # Over TCP: the server that runs during the first set-up listens only on its socket.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, intentgate]
      interval: 5s
      start_period: 60s

  redis:
    image: redis:7
    restart: unless-stopped
    # Nothing is saved: the services queue lost jobs again from the database.
    command: [--maxmemory-policy, noeviction, --save, '', --requirepass, '${REDIS_PASSWORD:?see docs/deploying.md}']
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?see docs/deploying.md}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s

  jaeger:
    profiles: [monitoring]
    image: jaegertracing/jaeger:2.10.0
    ports: ['127.0.0.1:16686:16686']

  prometheus:
    profiles: [monitoring]
    image: prom/prometheus:v3.5.0
    ports: ['127.0.0.1:9090:9090']
    volumes:
      - ./monitoring/compose/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./monitoring/alerts.yml:/etc/prometheus/alerts.yml:ro

  grafana:
    profiles: [monitoring]
    image: grafana/grafana:12.1.0
    ports: ['127.0.0.1:3000:3000']
    environment:
      # For viewing only, so that there is no account with a default password.
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: 'true'
      GF_AUTH_DISABLE_LOGIN_FORM: 'true'
      GF_AUTH_ANONYMOUS_ENABLED: 'true'
    volumes:
      - ./monitoring/compose/grafana-datasources.yml:/etc/grafana/provisioning/datasources/intentgate.yml:ro
      - ./monitoring/compose/grafana-dashboards.yml:/etc/grafana/provisioning/dashboards/intentgate.yml:ro
      - ./monitoring/dashboard.json:/etc/grafana/dashboards/intentgate.json:ro

volumes:
  postgres: {}
