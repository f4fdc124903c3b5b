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
      - run: docker run --network host --volume "$PWD:/project" node:20-bookworm /project/.ci/run
