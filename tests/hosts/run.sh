#!/bin/sh
# Tests the gateway against hosts other than the Octave that built it. A step that this machine
# cannot set up says that it was skipped. With arguments, only those steps run.
set -eu
cd "$(dirname "$0")/../.."
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
target=${CARGO_TARGET_DIR:-$root/target}
headers=$("${MKOCTFILE:-mkoctfile}" -p OCTINCLUDEDIR)

has() { command -v "$1" >/dev/null 2>&1; }

# Runs the .m tests that match a pattern. The further arguments start an Octave.
suite() {
    pattern=$1
    shift
    "$@" --norc --quiet --no-history --eval "printf('Octave %s\n', version());
        addpath('matlab'); ferropt_setup; ferropt_test('$pattern');"
}

# Callbacks keep their arguments in an Octave that only lends them. Freed memory is overwritten.
lending() {
    if ! grep -q 'OCTAVE_MAJOR_VERSION 7$' "$headers/version.h"; then
        echo 'SKIPPED: the imitation of lending is written for Octave 7.'
        return
    fi
    c++ -shared -fPIC -I"$headers" -I"$headers/.." tests/hosts/lending.cpp -o "$scratch/lends.mex"
    set -- env LD_PRELOAD="$scratch/lends.mex" MALLOC_PERTURB_=85 GLIBC_TUNABLES=glibc.malloc.tcache_count=0 \
        "${OCTAVE:-octave-cli}"
    "$@" --norc --quiet --no-history --eval "addpath('$scratch');
        function keep(x), global kept; kept = x; end
        global kept; lends(@keep); assert(kept, [1; 0]);"
    suite test_lending "$@"
}

# Debian 13 has Octave 9.4. It runs in a root of its own, with a copy of the built toolbox.
octave_9() {
    system=$scratch/trixie
    if ! { [ "$(id -u)" = 0 ] && has mmdebstrap &&
        mmdebstrap --quiet --variant=apt --include=octave trixie "$system" && unshare --mount true; }; then
        echo 'SKIPPED: Octave 9.4 needs root, mmdebstrap and the packages of Debian 13.'
        return
    fi
    mkdir "$system/ferropt"
    cp -R Cargo.toml README.md docs examples matlab tests "$system/ferropt"
    suite '' unshare --mount-proc --root "$system" --wd /ferropt env -u FERROPT_PROBLEMS octave-cli
}

# conda-forge has Octave 10, which loads the same MEX file.
octave_10() {
    if ! { has micromamba && micromamba create --yes --quiet --prefix "$scratch/octave" \
        --override-channels --channel conda-forge octave=10.3 >/dev/null; }; then
        echo 'SKIPPED: Octave 10 needs micromamba and conda-forge.'
        return
    fi
    suite '' env -u FERROPT_PROBLEMS OCTAVE_HOME="$scratch/octave" PATH="$scratch/octave/bin:$PATH" octave-cli
}

# Builds the gateway against a stand-in for MATLAB's C API, and calls it as MATLAB would.
matlab() {
    home=$scratch/matlab
    libraries=$home/bin/glnxa64
    mkdir -p "$home/extern/include" "$home/extern/version" "$libraries"
    cp tests/hosts/matlab/mex.h "$home/extern/include"
    cp tests/hosts/matlab/version.c "$home/extern/version/c_mexapi_version.c"
    compile() { c++ -std=c++14 -Wall -Wextra -Werror -L"$libraries" -Wl,-rpath,"$libraries" "$@"; }
    compile -shared -fPIC tests/hosts/matlab/libmx.cpp -o "$libraries/libmx.so"
    compile -shared -fPIC tests/hosts/matlab/libmex.cpp -lmx -o "$libraries/libmex.so"
    # A copy of the compiled dependencies keeps this build from replacing Octave's.
    mkdir "$scratch/target"
    cp -Rp "$target/release" "$scratch/target"
    MATLAB_ROOT=$home cargo build --quiet --release --locked --features mex --lib --example solve_file \
        --target-dir "$scratch/target" --config profile.release.package.ferropt.opt-level=0
    cp "$scratch/target/release/libferropt.so" "$libraries"
    sh scripts/check_symbols.sh "$libraries/libferropt.so"
    if sh scripts/check_symbols.sh "$("${MKOCTFILE:-mkoctfile}" -p OCTLIBDIR)/liboctinterp.so" >/dev/null; then
        echo "FAILED: check_symbols.sh passes Octave's own library, which needs a newer libstdc++."
        exit 1
    fi
    compile tests/hosts/matlab/driver.cpp -lferropt -lmex -lmx -o "$scratch/driver"
    (cd "$scratch" && ./driver)
}

# The shim compiles for Windows, and a build for the wrong target says which is right.
windows() {
    if has x86_64-w64-mingw32-g++; then
        for host in "$headers" tests/hosts/matlab; do
            x86_64-w64-mingw32-g++ -std=c++14 -Wall -Werror -I"$host" -c src/mex/shim/shim.cpp -o "$scratch/shim.o"
        done
    else
        echo 'SKIPPED: compiling for Windows needs MinGW.'
    fi
    mkdir -p "$scratch/windows/extern/include"
    touch "$scratch/windows/extern/include/mex.h"
    # The newest build script is that of the MEX file's build, or of a test's.
    # shellcheck disable=SC2012
    script=$(ls -t "$target"/release/build/ferropt-*/build-script-build | while read -r file; do
        grep -l MATLAB_ROOT "$file" || true
    done | head -n 1)
    advice() { env CARGO_CFG_TARGET_OS="$1" CARGO_CFG_TARGET_ENV="$2" TARGET="$3" MATLAB_ROOT="$4" "$script"; }
    advice windows msvc x86_64-pc-windows-msvc '' | grep -q 'CARGO_BUILD_TARGET=x86_64-pc-windows-gnu'
    advice windows gnu x86_64-pc-windows-gnu "$scratch/windows" | grep -q 'CARGO_BUILD_TARGET=x86_64-pc-windows-msvc'
    CARGO_CFG_TARGET_ARCH=aarch64 advice macos '' aarch64-apple-darwin "$scratch/windows" |
        grep -q 'CARGO_BUILD_TARGET=x86_64-apple-darwin'
}

[ $# -gt 0 ] || set -- lending matlab windows octave_9 octave_10
for step; do
    echo "hosts: $step"
    "$step"
done
echo 'hosts: no step failed'
