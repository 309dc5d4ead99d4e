#!/usr/bin/env bash
# install.sh CHECK BUILD: installs BUILD under a temporary prefix, and tries one part of what is there.
set -Eeuo pipefail
trap 'echo "FAILED at line $LINENO: $BASH_COMMAND" >&2' ERR
checkout=$(realpath "$(dirname "$0")/../..")
build=$2
prefix=$(mktemp -d)
trap 'rm -rf "$prefix"' EXIT
cmake --install "$build" --prefix "$prefix" >/dev/null
cd "$prefix"

check_library() {
  cp -r "$checkout/tests/install/outside" .
  cmake -S outside -B outside/build -DCMAKE_PREFIX_PATH="$prefix"
  cmake --build outside/build
  [[ $(outside/build/example) == $'DoR 2\nDoR 1' ]]
}

check_unit() {
  local unit=$prefix/lib/systemd/system/dord.service complaints
  grep -q "^ExecStart=$prefix/bin/dord run " "$unit"
  # A misspelt setting is only a warning to systemd.
  complaints=$(systemd-analyze verify --man=no --recursive-errors=no "$unit" 2>&1 | grep dord) || true
  [[ -z $complaints ]] || { echo "$complaints"; false; }
  systemd-analyze security --offline=true --threshold=15 "$unit"
  bin/dord check --config share/dord/dord.toml
}

# The manual page has every command and flag that the program's own help has.
check_manual() {
  local manual commands command word
  manual=$(sed 's/\\-/-/g' share/man/man1/dord.1)
  commands=$(bin/dord --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]\+\) .*/\1/p')
  [[ $commands == *solve* ]]
  for command in $commands; do
    for word in "dord $command" $(bin/dord "$command" --help | grep -o -- '--[a-z][a-z-]*'); do
      [[ $manual == *"$word"* ]] || { echo "The manual page lacks '$word'"; false; }
    done
  done
}

check_demo() {
  # No path into the checkout is compiled in. Where the kernel allows it, the checkout is hidden too.
  if grep -qF "$checkout/config" bin/dord; then false; fi
  local hidden=(unshare --map-current-user --keep-caps --mount sh -c "mount -t tmpfs none '$checkout' && \"\$@\"" sh)
  "${hidden[@]}" true 2>/dev/null || hidden=()
  "${hidden[@]}" bin/dord demo | tee shift.log
  grep -q unobservable shift.log
}

"check_$1"
