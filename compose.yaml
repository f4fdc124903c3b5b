# The two database servers that the tests use. They have no passwords, so they listen on loopback only.
services:
  postgres:
    image: postgres:15
    environment:
      POSTGRES_DB: test
      POSTGRES_HOST_AUTH_METHOD: trust
    ports: ['127.0.0.1:5432:5432']
    healthcheck:
      test: pg_isready --host 127.0.0.1
      interval: 2s
      retries: 30
  mariadb:
    image: mariadb:10.11
    environment:
      MARIADB_DATABASE: test
      MARIADB_ALLOW_EMPTY_ROOT_PASSWORD: 'yes'
    ports: ['127.0.0.1:3306:3306']
    healthcheck:
      test: healthcheck.sh --connect --innodb_initialized
      interval: 2s
      retries: 30
