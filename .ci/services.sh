# Provides PostgreSQL, MySQL, Redis, nginx and the clients for the specs. Set TEST_POSTGRES_URL or TEST_MYSQL_URL
# to use a server of your own: the specs make throwaway databases on it, and drop them.

# Where better-sqlite3 has to be compiled, this is quicker than its own -O3.
SQLITE_CFLAGS=-O1

is_listening() { (exec 3<>"/dev/tcp/127.0.0.1/$1") 2>/dev/null; }

install_packages() {
  if [ -z "${apt_updated:-}" ]; then
    apt-get update -qq
    apt_updated=1
  fi
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

require_micromamba() {
  command -v micromamba >/dev/null && return
  echo "Other versions of Node and MySQL come from conda-forge, which needs micromamba on the PATH. Install it." >&2
  return 1
}

# Other versions of Node and MySQL are kept here from one run to the next.
PLATFORMS=$PWD/tmp/platforms

# Takes a folder, and the packages to put in it unless that has been done.
install_from_conda_forge() {
  [ ! -f "$1/installed" ] || return 0
  require_micromamba
  rm -rf "$1"
  micromamba create -q -y --override-channels -c conda-forge -p "$@"
  touch "$1/installed"
}

wait_until() {
  for _ in $(seq 120); do
    "$@" >/dev/null 2>&1 && return
    sleep 0.5
  done
  echo "Gave up waiting for: $*" >&2
  return 1
}

# The account that is made on a server which lets no one in without a password.
CI_ACCOUNT=tarsier_ci
new_password() { node -p 'crypto.randomBytes(16).toString("hex")'; }

provide_postgres() {
  command -v psql >/dev/null || install_packages postgresql-client
  if ! is_listening 5432; then
    command -v pg_ctlcluster >/dev/null || install_packages postgresql
    is_listening 5432 || pg_ctlcluster --skip-systemctl-redirect "$(ls /etc/postgresql | tail -n 1)" main start
  fi
  wait_until pg_isready -h 127.0.0.1
  export TEST_POSTGRES_URL=postgres://postgres@127.0.0.1:5432/postgres
  psql -w "$TEST_POSTGRES_URL" -c 'select 1' >/dev/null 2>&1 && return

  local password=$(new_password)
  (cd / && runuser -u postgres -- psql -q -c "drop role if exists $CI_ACCOUNT" \
    -c "create role $CI_ACCOUNT login createdb password '$password'")
  TEST_POSTGRES_URL=postgres://$CI_ACCOUNT:$password@127.0.0.1:5432/postgres
}

provide_mysql() {
  command -v mariadb >/dev/null || install_packages mariadb-client
  if ! is_listening 3306; then
    [ -x /usr/sbin/mariadbd ] || install_packages mariadb-server
    install -d -o mysql /run/mysqld
    is_listening 3306 || start-stop-daemon --start --oknodo --background --exec /usr/sbin/mariadbd
  fi
  wait_until is_listening 3306
  export TEST_MYSQL_URL=mysql://root@127.0.0.1:3306/mysql
  mariadb --protocol=tcp -h 127.0.0.1 -u root -e 'select 1' >/dev/null 2>&1 && return

  local password=$(new_password)
  mariadb -e "create or replace user $CI_ACCOUNT@'127.0.0.1' identified by '$password';
    grant all on *.* to $CI_ACCOUNT@'127.0.0.1'"
  TEST_MYSQL_URL=mysql://$CI_ACCOUNT:$password@127.0.0.1:3306/mysql
}

provide_services() {
  [ -n "${TEST_POSTGRES_URL:-}" ] || provide_postgres
  [ -n "${TEST_MYSQL_URL:-}" ] || provide_mysql
  # The specs start Redis servers of their own, since they stop and restart them.
  command -v redis-server >/dev/null || install_packages redis-server
  command -v chromium >/dev/null || install_packages chromium fonts-dejavu-core
  command -v curl >/dev/null || install_packages curl
  PATH=$PATH:/usr/sbin
  command -v nginx >/dev/null || install_packages nginx-light
  # better-sqlite3 is compiled where it cannot download a binary.
  { command -v g++ && command -v make && command -v python3; } >/dev/null || install_packages g++ make python3
}
