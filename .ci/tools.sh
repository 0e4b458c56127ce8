# Installs pinned tools on demand. Source it from the root of the repository.

# apt_install COMMAND PACKAGE: installs a Debian package unless its command exists.
apt_install() {
  command -v "$1" >/dev/null && return
  local sudo=()
  [ "$(id -u)" = 0 ] || sudo=(sudo)
  [ -n "${apt_updated:-}" ] || "${sudo[@]}" apt-get update -qq >&2
  apt_updated=1
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$2" >&2
}

# conda_prefix PACKAGE VERSION: installs a conda-forge package under .tools/ and prints its prefix.
conda_prefix() {
  local prefix="$PWD/.tools/$1-$2"
  if [ ! -d "$prefix/bin" ]; then
    command -v micromamba >/dev/null || { echo "micromamba is needed to install $1 $2" >&2; return 1; }
    micromamba create -q -y -p "$prefix" -c conda-forge "$1=$2" >&2 || return 1
  fi
  echo "$prefix"
}

# python_prefix PACKAGE VERSION: installs a Python package under .tools/ and prints its prefix.
python_prefix() {
  local prefix="$PWD/.tools/$1-$2"
  if [ ! -x "$prefix/bin/$1" ]; then
    python3 -m venv "$prefix" >&2 || return 1
    "$prefix/bin/pip" install -q --disable-pip-version-check "$1==$2" >&2 || return 1
  fi
  echo "$prefix"
}
