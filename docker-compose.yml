# Sluice on one machine: PostgreSQL, Temporal, workers and the console. See docs/deploying.md.

x-sluice: &sluice
  build: {context: ., dockerfile: deploy/Dockerfile}
  restart: unless-stopped
  stop_grace_period: 75s  # Longer than drain_timeout.
  env_file: [{path: worker.env, required: false}]  # More settings and secrets, such as GITHUB_TOKEN.
  environment:
    TEMPORAL_ADDRESS: temporal:7233
    SLUICE_LEDGER_URL: postgresql://sluice:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/sluice
    SLUICE_CONSOLE_HOST: 0.0.0.0
    SLUICE_CONSOLE_TOKEN: ${SLUICE_CONSOLE_TOKEN:?set it in .env}
    SLUICE_TEMPORAL_UI_URL: http://127.0.0.1:8233
    SLUICE_WORKER_PORT: "8401"
  volumes:
    - home:/var/lib/sluice
    - ${SLUICE_PROJECT:-.}:/project:ro
  depends_on:
    postgres: {condition: service_healthy}
    temporal-namespace: {condition: service_completed_successfully}

x-checks: &checks
  interval: 5s
  timeout: 8s
  retries: 30

services:
  postgres:
    image: postgres:16.9
    restart: unless-stopped
    environment:
      POSTGRES_USER: sluice
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      <<: *checks
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, sluice]

  temporal-schema:
    image: temporalio/admin-tools:1.30.1
    entrypoint: [sh, /scripts/schema.sh]
    environment:
      SQL_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: [./deploy/temporal:/scripts:ro]
    depends_on:
      postgres: {condition: service_healthy}

  temporal:
    image: temporalio/server:1.30.1
    restart: unless-stopped
    environment:
      DB: postgres12
      DB_PORT: "5432"
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: sluice
      POSTGRES_PWD: ${POSTGRES_PASSWORD:?set it in .env}
      BIND_ON_IP: 0.0.0.0
      DYNAMIC_CONFIG_FILE_PATH: /etc/sluice/dynamic-config.yaml
    volumes: [./deploy/temporal:/etc/sluice:ro]
    ports: ["127.0.0.1:7233:7233"]
    healthcheck:
      <<: *checks
      test: [CMD, nc, -z, 127.0.0.1, "7233"]
    depends_on:
      temporal-schema: {condition: service_completed_successfully}

  temporal-namespace:
    image: temporalio/admin-tools:1.30.1
    entrypoint: [sh, /scripts/namespace.sh]
    environment:
      TEMPORAL_ADDRESS: temporal:7233
    volumes: [./deploy/temporal:/scripts:ro]
    depends_on:
      temporal: {condition: service_healthy}

  temporal-ui:
    image: temporalio/ui:2.34.0
    restart: unless-stopped
    environment:
      TEMPORAL_ADDRESS: temporal:7233
      TEMPORAL_NOTIFY_ON_NEW_VERSION: "false"
    ports: ["127.0.0.1:8233:8080"]
    healthcheck:
      <<: *checks
      test: [CMD, nc, -z, 127.0.0.1, "8080"]
    depends_on:
      temporal: {condition: service_healthy}

  worker:
    <<: *sluice
    command: [worker]
    deploy: {replicas: "${SLUICE_WORKERS:-2}"}
    healthcheck:
      <<: *checks
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:8401/readyz"]

  console:
    <<: *sluice
    command: [serve, --no-worker]
    ports: ["127.0.0.1:8400:8400"]
    healthcheck:
      <<: *checks
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:8400/readyz"]

  prometheus:
    image: prom/prometheus:v3.5.0
    profiles: [monitoring]
    restart: unless-stopped
    # Prometheus takes a token from a file, and not from its environment.
    entrypoint:
      - sh
      - -c
      - >-
        printf %s "$$TOKEN" > /tmp/sluice-token &&
        exec prometheus --config.file=/etc/prometheus/prometheus.yml --storage.tsdb.path=/prometheus
    environment:
      TOKEN: ${SLUICE_CONSOLE_TOKEN:?set it in .env}
    volumes: [./deploy/prometheus:/etc/prometheus:ro, prometheus:/prometheus]
    ports: ["127.0.0.1:9090:9090"]
    healthcheck:
      <<: *checks
      test: [CMD, wget, --quiet, --spider, "http://127.0.0.1:9090/-/ready"]

  grafana:
    image: grafana/grafana:12.0.2
    profiles: [monitoring]
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${SLUICE_CONSOLE_TOKEN:?set it in .env}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_NEWS_NEWS_FEED_ENABLED: "false"
    volumes: [./deploy/grafana:/etc/grafana/provisioning:ro, grafana:/var/lib/grafana]
    ports: ["127.0.0.1:3000:3000"]
    healthcheck:
      <<: *checks
      test: [CMD, wget, --quiet, --spider, "http://127.0.0.1:3000/api/health"]
    depends_on:
      prometheus: {condition: service_healthy}

volumes:
  postgres:
  home:
  prometheus:
  grafana:
