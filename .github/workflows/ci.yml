name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: docker compose up --detach --wait
      # .ci/run installs Debian's packages, and looks for the servers on loopback.
      - run: >-
          docker run --network host --volume "$PWD:/project"
          --env GRINDER_NEWEST_PG_URL=postgres://postgres@127.0.0.1:5418/test
          --env GRINDER_MYSQL8_URL=mysql://root@127.0.0.1:3384/test
          --env GRINDER_MYSQL9_URL=mysql://root@127.0.0.1:3396/test
          --env GRINDER_ELASTICSEARCH_URL=http://127.0.0.1:9208
          --env GRINDER_OPENSEARCH_URL=http://127.0.0.1:9203
          --env GRINDER_SOLR_URL=http://127.0.0.1:8983/solr/test
          node:20-bookworm /project/.ci/run
