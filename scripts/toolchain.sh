# shellcheck shell=bash
# Functions that make sure a tool is there. They install with apt where that needs no password.

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo --non-interactive "$@"; fi
}

install_packages() {
  echo "Installing $*."
  if ! { command -v apt-get >/dev/null && as_root apt-get update -qq &&
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y "$@" >/dev/null; }; then
    echo "sluice: cannot install $*. Install the same with your package manager, then try again." >&2
    exit 2
  fi
}

need_java() {
  local javac=${JAVA_HOME:+$JAVA_HOME/bin/}javac version
  command -v "$javac" >/dev/null || install_packages default-jdk-headless
  command -v mvn >/dev/null || install_packages maven
  version=$("$javac" -version 2>&1 | sed -n 's/^javac \([0-9]*\).*/\1/p')
  if [ "${version:-0}" -lt 17 ]; then
    echo "sluice: a JDK of version 17 or later is needed. Point JAVA_HOME at one." >&2
    exit 2
  fi
}

# Makes FOLDER a Python environment with the libraries that REQUIREMENTS lists, unless it is one already.
need_python_libraries() {
  local folder=$1 requirements=$2
  cmp -s "$requirements" "$folder/installed" && return
  echo "Installing the Python libraries of $requirements."
  python3 -m venv --clear "$folder" || { install_packages python3-venv && python3 -m venv --clear "$folder"; }
  "$folder/bin/pip" install --quiet --disable-pip-version-check --no-compile --requirement "$requirements"
  cp "$requirements" "$folder/installed"
}
