# Starts a throwaway InfluxDB on loopback, with reporting off, and stops it when the script exits.

free_port() {
  node -e "const s = require('net').createServer().listen(0, '127.0.0.1', () => { console.log(String(s.address().port)); s.close(); })"
}

start_influxdb() {
  local port
  port=$(free_port)
  influx_folder=$(mktemp -d)
  # Debian's build and the upstream one spell the reporting switch differently.
  cat >"$influx_folder/config" <<CONFIG
reporting-enabled = false
reporting-disabled = true
bind-address = "127.0.0.1:$(free_port)"
[meta]
dir = "$influx_folder/meta"
[data]
dir = "$influx_folder/data"
wal-dir = "$influx_folder/wal"
[http]
bind-address = "127.0.0.1:$port"
CONFIG
  influxd -config "$influx_folder/config" >"$influx_folder/log" 2>&1 &
  influx_pid=$!
  trap 'kill "$influx_pid" && wait "$influx_pid" || true; rm -rf "$influx_folder"' EXIT

  export GRINDER_INFLUXDB_URL=http://127.0.0.1:$port
  if ! curl --silent --fail --retry 30 --retry-delay 1 --retry-connrefused "$GRINDER_INFLUXDB_URL/ping"; then
    cat "$influx_folder/log"
    return 1
  fi
}
