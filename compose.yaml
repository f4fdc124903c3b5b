# The servers that the tests use. They have no passwords, so they listen on loopback only.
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
  newest-postgres:
    extends: postgres
    image: postgres:18
    ports: !override ['127.0.0.1:5418:5432']
  mysql8:
    image: mysql:8.4
    environment:
      MYSQL_DATABASE: test
      MYSQL_ALLOW_EMPTY_PASSWORD: 'yes'
    ports: ['127.0.0.1:3384:3306']
    healthcheck:
      test: mysqladmin ping --host 127.0.0.1
      interval: 2s
      retries: 60
  mysql9:
    extends: mysql8
    image: mysql:9.6
    ports: !override ['127.0.0.1:3396:3306']
  elasticsearch:
    image: elasticsearch:8.19.2
    environment:
      discovery.type: single-node
      xpack.security.enabled: 'false'
      ES_JAVA_OPTS: -Xms1g -Xmx1g
    ports: ['127.0.0.1:9208:9200']
  opensearch:
    image: opensearchproject/opensearch:3.5.0
    environment:
      discovery.type: single-node
      DISABLE_SECURITY_PLUGIN: 'true'
    ports: ['127.0.0.1:9203:9200']
  solr:
    image: solr:9.10.1
    command: solr-precreate test
    ports: ['127.0.0.1:8983:8983']
