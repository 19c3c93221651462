#!/bin/sh
# Installs each named tool (compiler, gecode, make, minizinc, node, openssl) that is missing.
# Exits with 1, saying how to get it, if one is still missing afterwards.
set -u
python=${PYTHON:-python3}
compiler=${CXX:-c++}  # may be several words, such as "ccache g++"

have() { command -v "$1" >/dev/null 2>&1; }

present() {
    case $1 in
    compiler) have "${compiler%% *}" && "$python" -c 'import ensurepip, os, sys, sysconfig
sys.exit(not os.path.exists(sysconfig.get_path("include") + "/Python.h"))' 2>/dev/null ;;
    gecode) echo '#include <gecode/int.hh>' | $compiler -E -x c++ - >/dev/null 2>&1 ;;
    node) have node && have npm ;;
    *) have "$1" ;;
    esac
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"
    elif ! have sudo; then return 1
    elif [ -t 0 ]; then sudo "$@"
    else sudo -n "$@"
    fi
}

status=0
for tool in "$@"; do
    present "$tool" && continue
    case $tool in
    compiler)
        debian="g++ python3-dev python3-venv" homebrew=""
        advice="Install a C++17 compiler, and Python's headers and venv module." ;;
    gecode)
        debian=libgecode-dev homebrew=gecode
        advice="Install Gecode's headers and libraries to test the code that is written for it." ;;
    make)
        debian=make homebrew=make
        advice="Install GNU Make." ;;
    minizinc)
        debian=minizinc homebrew=minizinc
        advice="Install the bundle from minizinc.org and put minizinc on PATH." ;;
    node)
        debian="nodejs npm" homebrew=node
        advice="Install Node.js and npm to test the library on the newest MiniZinc." ;;
    openssl)
        debian=openssl homebrew=openssl
        advice="Install OpenSSL to test a cluster with TLS." ;;
    *) echo "$0: unknown tool $tool" >&2; exit 2 ;;
    esac
    if have apt-get; then
        echo "Installing $debian with apt-get"
        as_root apt-get update -qq
        # shellcheck disable=SC2086
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends $debian
    elif have brew && [ -n "$homebrew" ]; then
        brew install "$homebrew"
    fi
    present "$tool" || { echo "Could not install $tool. $advice" >&2; status=1; }
done
exit $status
