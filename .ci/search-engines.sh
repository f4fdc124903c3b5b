# Elasticsearch, OpenSearch and Solr on loopback. Each function exports its engine's URL, and starts a server only if that
# is not set already. It needs servers.sh.

# wait_for_url URL LOG
wait_for_url() {
  curl --silent --fail --output /dev/null --retry 180 --retry-delay 1 --retry-all-errors "$1" && return
  echo "Cannot reach $1"
  cat "$2"
  return 1
}

# run_search_engine NAME HOME JAVA_HOME PORT SETTING...: for Elasticsearch or OpenSearch, which are set up alike.
run_search_engine() {
  local name=$1 home=$2 prefix=OPENSEARCH
  [ "$name" = opensearch ] || prefix=ES
  mkdir -p "$home/plugins"
  printf '%s\n' 'network.host: 127.0.0.1' "http.port: $4" "transport.port: $(free_port)" 'discovery.type: single-node' \
    'cluster.routing.allocation.disk.threshold_enabled: false' "${@:5}" >"$home/config/$name.yml"
  chmod -R a+rwX "$home"
  "${unprivileged[@]}" env "${prefix}_JAVA_HOME=$3" "${prefix}_JAVA_OPTS=-Xms1g -Xmx1g" "$home/bin/$name" \
    </dev/null >"$server_folder/$name.log" 2>&1 &
  server_pids+=($!)
}

# Elastic's own distribution for integration tests. It has no scripts, no language analysers and no ES|QL.
start_elasticsearch() {
  local version=8.19.2 log=/dev/null port
  if [ -z "${GRINDER_ELASTICSEARCH_URL:-}" ]; then
    port=$(free_port) log=$server_folder/elasticsearch.log
    (
      cd "$server_folder"
      mvn --quiet --batch-mode dependency:copy -DoutputDirectory=. \
        "-Dartifact=org.elasticsearch.distribution.integ-test-zip:elasticsearch:$version:zip"
      unzip -q "elasticsearch-$version.zip"
    )
    run_search_engine elasticsearch "$server_folder/elasticsearch-$version" \
      "$(dirname "$(dirname "$(readlink -f "$(command -v java)")")")" "$port" 'xpack.security.enabled: false'
    export GRINDER_ELASTICSEARCH_URL=http://127.0.0.1:$port
  fi
  wait_for_url "$GRINDER_ELASTICSEARCH_URL/_cluster/health?wait_for_status=yellow" "$log"
}

start_opensearch() {
  local folder=$server_folder/opensearch log=/dev/null port
  if [ -z "${GRINDER_OPENSEARCH_URL:-}" ]; then
    install_from_conda opensearch=3.5 "$folder"
    port=$(free_port) log=$folder.log
    # The installed files are links to conda's cache, which must not be changed.
    cp -RL "$folder/libexec/opensearch" "$folder-data/home"
    run_search_engine opensearch "$folder-data/home" "$folder/lib/jvm" "$port"
    export GRINDER_OPENSEARCH_URL=http://127.0.0.1:$port
  fi
  wait_for_url "$GRINDER_OPENSEARCH_URL/_cluster/health?wait_for_status=yellow" "$log"
}

start_solr() {
  local folder=$server_folder/solr log=/dev/null port
  if [ -z "${GRINDER_SOLR_URL:-}" ]; then
    port=$(free_port) log=$folder.log
    cp -R .ci/solr "$folder"
    mvn --quiet --batch-mode --file "$folder/pom.xml" dependency:copy-dependencies "-DoutputDirectory=$folder/jars"
    java -Xmx512m -cp "$folder/jars/*" "$folder/SolrServer.java" "$folder/home" "$port" </dev/null >"$log" 2>&1 &
    server_pids+=($!)
    export GRINDER_SOLR_URL=http://127.0.0.1:$port/solr/test
  fi
  wait_for_url "$GRINDER_SOLR_URL/select?q=id:none" "$log"
}
