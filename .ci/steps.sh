# Runs and times the steps of .ci/run. However the run ends, it ends with their summary.

results=$(mktemp -d)
touch "$results/steps"

# Takes a name and a command. A step that fails ends the run, and has a start but no end in the record.
step() {
  printf '\n== %s\n' "$1"
  printf '%s\t%s\n' "$SECONDS" "$1" >>"$results/steps"
  "${@:2}"
  printf '%s\t%s\n' "$SECONDS" "$1" >>"$results/steps"
}

# A step whose command ends in Jest's options.
specs() { step "$@" --ci --json --outputFile="$results/$1.json"; }

# Runs steps beside those that follow. Their output is held back until join_background.
in_background() {
  "$@" >"$results/background.log" 2>&1 &
  background=$!
}

join_background() {
  local status=0
  wait "$background" || status=$?
  background=
  cat "$results/background.log"
  return "$status"
}

summarise() {
  local status=$? ended=$SECONDS
  if [ -n "${background:-}" ]; then join_background || status=1; fi
  node .ci/summary.js "$results" "$ended" || status=1
  rm -rf "$results"
  exit "$status"
}
trap summarise EXIT
