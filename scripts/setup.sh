#!/bin/sh
# Installs what the build needs, with apt; elsewhere it says what to install.
#   --check    only report what is missing
#   --tests    also what only the tests use
#   --hosts    mmdebstrap and MinGW instead, for the tests against other hosts
#   --bindgen  libclang instead, with which the linters check the bindings
#   --python   Python with venv instead, for the linters and the benchmarks
set -eu

has() { command -v "$1" >/dev/null 2>&1; }

has_libclang() {
    [ -n "${LIBCLANG_PATH:-}" ] || [ "$(uname -s)" = Darwin ] ||
        ls /usr/lib/llvm-*/lib/libclang.so >/dev/null 2>&1 ||
        ls /usr/lib64/libclang.so* >/dev/null 2>&1 || ls /usr/lib/libclang.so* >/dev/null 2>&1
}

missing=""
if [ "${1:-}" = --python ]; then
    "${PYTHON:-python3}" -c 'import ensurepip, venv' 2>/dev/null || missing=" python3 python3-venv"
elif [ "${1:-}" = --hosts ]; then
    has mmdebstrap || missing=" mmdebstrap"
    has x86_64-w64-mingw32-g++ || missing="$missing g++-mingw-w64-x86-64-posix"
elif [ "${1:-}" = --bindgen ]; then
    has_libclang || missing=" libclang-dev"
else
    if ! has cargo; then
        echo "Ferropt needs Rust 1.88 or later: see https://rustup.rs" >&2
        exit 1
    fi
    has "${CXX:-c++}" || missing="$missing g++"
    if [ -z "${MATLAB_ROOT:-}" ]; then
        has "${OCTAVE:-octave-cli}" || missing="$missing octave"
        has "${MKOCTFILE:-mkoctfile}" || missing="$missing octave-dev"
    fi
    if [ "${1:-}" = --tests ] && [ -z "${MATLAB_ROOT:-}" ] && has dpkg; then
        for package in octave-parallel gnuplot-nox fonts-freefont-otf iproute2; do
            dpkg -s $package >/dev/null 2>&1 || missing="$missing $package"
        done
    fi
fi
[ -n "$missing" ] || exit 0

as_root=""
[ "$(id -u)" = 0 ] || as_root=sudo
if [ "${1:-}" != --check ] && has apt-get && { [ -z "$as_root" ] || has sudo; }; then
    echo "Installing:$missing"
    # shellcheck disable=SC2086
    $as_root apt-get update -qq &&
        $as_root env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends $missing && exit 0
fi
echo "Ferropt needs these Debian packages, or your system's equivalents:$missing" >&2
echo "On Debian and Ubuntu, 'make setup' installs them." >&2
exit 1
