#!/bin/sh
# Installs the committed tree in every documented way, under a path with spaces, and solves a
# problem each time. All builds share this checkout's compiled dependencies.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
clone="$scratch/my tools/ferropt"
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$root/target}"

octave() { "${OCTAVE:-octave-cli}" --norc --quiet --no-history --eval "$1"; }

# Runs a command, and fails unless its output has the text.
expect() {
    text=$1
    shift
    "$@" >"$scratch/log" 2>&1 && grep -q "$text" "$scratch/log" && return
    cat "$scratch/log"
    echo "FAILED: $*"
    exit 1
}

# pkg install into a folder of this test's own; then, in a new Octave, the demo.
install_and_solve() {
    place="pkg('prefix', '$1', '$1'); pkg('local_list', '$1.list');"
    expect installed octave "$place pkg('install', '-local', '$2'); disp('installed');"
    if grep -i warning "$scratch/log"; then
        echo 'FAILED: pkg install is not silent.'
        exit 1
    fi
    expect 'Optimal' octave "$place pkg load ferropt; ferropt_demo; ferropt_setup('compat');
        assert(linprog(1, -1, -2), 2); pkg unload ferropt;
        assert(~exist('tomRun') && ~exist('linprog') && ~exist('ferropt_demo'));"
}

echo 'A clone, make demo, ferropt_build and make package'
git clone --quiet "file://$root" "$clone"
cd "$clone"
expect 'Optimal' make demo
rm matlab/+ferropt/gateway.mex
expect 'is built' octave "cd /; addpath('$clone/matlab'); ferropt_build;"
expect 'Optimal' octave "addpath('matlab', '$clone/examples'); ferropt_setup; cd /; ferropt_demo;"
expect 'tar.gz' make package
mv dist "$scratch"
cd "$scratch"
rm -rf "$clone"

echo 'The binary package, with no Rust on the PATH'
mkdir no-rust
printf '#!/bin/sh\nexit 127\n' >no-rust/cargo
chmod +x no-rust/cargo
(PATH="$scratch/no-rust:$PATH" && install_and_solve "$scratch/binary package" "$(echo dist/*octave*.tar.gz)")
echo 'The source package'
install_and_solve "$scratch/source package" "$(echo dist/*.tar.gz | tr ' ' '\n' | grep -v octave)"

echo 'A git dependency of another crate, with no Octave'
mkdir -p client/src
cp "$root/examples/rosenbrock.rs" client/src/main.rs
cp "$root/Cargo.lock" client
# proptest is there only to give the dependencies the features that they were compiled with.
cat >client/Cargo.toml <<EOF
[package]
name = "client"
edition = "2024"

[dependencies]
ferropt = { git = "file://$root" }
$(grep '^proptest' "$root/Cargo.toml")
EOF
expect 'x = \[0.7864, 0.6177\]' env MKOCTFILE=false cargo run --release --manifest-path client/Cargo.toml
echo 'install: 4 passed, 0 failed'
