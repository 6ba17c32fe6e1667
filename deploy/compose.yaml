# Two replicas behind nginx, sharing PostgreSQL. With ORTHOBALL_TOKEN and POSTGRES_PASSWORD set:
#   docker compose -f deploy/compose.yaml up --build
name: orthoball

x-replica: &replica
  build: ..
  environment:
    ORTHOBALL_STORE: postgresql://orthoball@postgres/orthoball
    ORTHOBALL_TOKEN: ${ORTHOBALL_TOKEN:?set it to the bearer token that clients will send}
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it to a password for the database}
  depends_on:
    postgres:
      condition: service_healthy
  mem_limit: 4g # without one, each replica would budget for half of the host's memory
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 90s
  restart: unless-stopped

services:
  replica-1: *replica
  replica-2: *replica

  nginx:
    image: nginx:stable
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["./nginx.conf:/etc/nginx/conf.d/default.conf:ro"]
    # nginx looks up the replicas' addresses only when it starts.
    depends_on:
      replica-1: { condition: service_healthy, restart: true }
      replica-2: { condition: service_healthy, restart: true }
    restart: unless-stopped

  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: orthoball
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to a password for the database}
    volumes: ["models:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, because the server that sets up a new database answers on its socket only.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=orthoball]
      interval: 5s
      retries: 12
    restart: unless-stopped

volumes:
  models:
