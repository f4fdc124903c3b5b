# Throwaway servers on loopback. Each is stopped, and its files are removed, when the script exits.

server_folder=$(mktemp -d)
chmod 755 "$server_folder"
server_pids=()
stop_servers() {
  # All are told before any is waited for, as PostgreSQL waits for PgBouncer's connection to close.
  for pid in "${server_pids[@]}"; do kill "$pid" || true; done
  for pid in "${server_pids[@]}"; do wait "$pid" || true; done
  rm -rf "$server_folder"
}
trap stop_servers EXIT

free_port() {
  node -e "const s = require('net').createServer().listen(0, '127.0.0.1', () => { console.log(String(s.address().port)); s.close(); })"
}

# The servers refuse to run as root.
unprivileged=()
if [ "$(id -u)" = 0 ]; then unprivileged=(setpriv --reuid=nobody --regid=nogroup --clear-groups); fi

# wait_for_database CLIENT URL LOG
wait_for_database() {
  local ask="const db = require('knex')({ client: process.argv[1], connection: process.argv[2] }); db.raw('select 1').finally(() => db.destroy())"
  for _ in $(seq 120); do
    node -e "$ask" "$1" "$2" >/dev/null 2>&1 && return
    sleep 0.5
  done
  echo "Cannot reach the $1 server"
  cat "$3"
  return 1
}

# install_from_conda PACKAGE=VERSION FOLDER
install_from_conda() {
  if ! command -v micromamba >/dev/null; then
    echo "Install micromamba, or give the URL of a server for $1. CONTRIBUTING.md lists the variables."
    return 1
  fi
  micromamba create --yes --quiet --prefix "$2" --override-channels --channel conda-forge "$1" >/dev/null
  mkdir -m 777 "$2-data"
}

# Sets GRINDER_NEWEST_PG_URL, unless it names a server already.
start_newest_postgres() {
  local folder=$server_folder/postgres log=/dev/null port
  if [ -z "${GRINDER_NEWEST_PG_URL:-}" ]; then
    install_from_conda postgresql=18 "$folder"
    port=$(free_port) log=$folder.log
    "${unprivileged[@]}" "$folder/bin/initdb" -D "$folder-data/db" -U postgres -A trust -E UTF8 --locale=C.UTF-8 >"$log"
    "${unprivileged[@]}" "$folder/bin/postgres" -D "$folder-data/db" -h 127.0.0.1 -p "$port" -k '' -F >>"$log" 2>&1 &
    server_pids+=($!)
    GRINDER_NEWEST_PG_URL=postgres://postgres@127.0.0.1:$port/postgres
  fi
  wait_for_database pg "$GRINDER_NEWEST_PG_URL" "$log"
}

# start_mysql VERSION VARIABLE: sets the variable to the server's URL, unless it names a server already.
start_mysql() {
  local folder=$server_folder/mysql-$1 log=/dev/null port
  local -n url=$2
  if [ -z "${url:-}" ]; then
    install_from_conda "mysql-server=$1" "$folder"
    port=$(free_port) log=$folder.log
    local server=("${unprivileged[@]}" "$folder/bin/mysqld" --no-defaults "--datadir=$folder-data/db")
    "${server[@]}" --initialize-insecure >"$log" 2>&1
    "${server[@]}" --bind-address=127.0.0.1 "--port=$port" "--socket=$folder-data/socket" --mysqlx=OFF \
      --skip-log-bin --innodb-flush-log-at-trx-commit=0 >>"$log" 2>&1 &
    server_pids+=($!)
    url=mysql://root@127.0.0.1:$port/mysql
  fi
  wait_for_database mysql2 "$url" "$log"
}

# In front of the newest PostgreSQL, in transaction mode.
start_pgbouncer() {
  local config=$server_folder/pgbouncer.ini port server
  port=$(free_port)
  server=$(node -p "const { hostname, port, username, password, pathname } = new URL(process.argv[1]);
    Object.entries({ host: hostname, port, user: username, password, dbname: pathname.slice(1) })
      .flatMap(([key, value]) => (value ? key + '=' + decodeURIComponent(value) : [])).join(' ')" "$GRINDER_NEWEST_PG_URL")
  cat >"$config" <<CONFIG
[databases]
postgres = $server
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = $port
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 1
CONFIG
  "${unprivileged[@]}" /usr/sbin/pgbouncer "$config" >"$config.log" 2>&1 &
  server_pids+=($!)
  export GRINDER_PGBOUNCER_URL=postgres://postgres@127.0.0.1:$port/postgres
  wait_for_database pg "$GRINDER_PGBOUNCER_URL" "$config.log"
}

start_influxdb() {
  local folder=$server_folder/influxdb port
  port=$(free_port)
  mkdir "$folder"
  # Debian's build and the upstream one spell the reporting switch differently.
  cat >"$folder/config" <<CONFIG
reporting-enabled = false
reporting-disabled = true
bind-address = "127.0.0.1:$(free_port)"
[meta]
dir = "$folder/meta"
[data]
dir = "$folder/data"
wal-dir = "$folder/wal"
[http]
bind-address = "127.0.0.1:$port"
CONFIG
  influxd -config "$folder/config" >"$folder/log" 2>&1 &
  server_pids+=($!)
  export GRINDER_INFLUXDB_URL=http://127.0.0.1:$port
  if ! curl --silent --fail --retry 30 --retry-delay 1 --retry-connrefused "$GRINDER_INFLUXDB_URL/ping"; then
    cat "$folder/log"
    return 1
  fi
}
