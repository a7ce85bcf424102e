# shellcheck shell=bash
# What the two scripts beside this one share. Source it.

# conda_environment DIRECTORY PACKAGE...: makes it from conda-forge, unless that is done already.
conda_environment() {
  local directory=$1 manager
  shift
  [[ $(cat "$directory/requested" 2>/dev/null) != "$*" ]] || return 0
  if ! manager=$(type -P micromamba || type -P mamba || type -P conda); then
    echo "This needs micromamba, mamba or conda on the PATH, to install: $*" >&2
    return 1
  fi
  say "Installing $* into $directory"
  rm -rf "$directory"
  "$manager" create --yes --quiet --prefix "$directory" --override-channels --channel conda-forge "$@" >&2
  echo "$*" >"$directory/requested"
}
