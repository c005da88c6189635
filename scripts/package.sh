#!/bin/sh
# Builds Octave packages in dist/: one of the sources, and one with this machine's MEX file. Given
# a MEX file of MATLAB's, it builds one archive with that file instead.
set -eu
cd "$(dirname "$0")/.."

version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
package=$stage/ferropt-$version
# pkg install puts every other folder on the path to index it, and warns of the opt-in names.
toolbox=$package/inst/private

pack() {
    tar -czf "dist/$1.tar.gz" -C "$stage" "ferropt-$version"
    echo "dist/$1.tar.gz"
}

# The licences of the crates that are linked in.
third_party_notices() {
    cargo tree --locked --features mex --edges normal,no-proc-macro --prefix none --format '{p} {l}' |
        sed '1d; s/ (\*)$//' | sort -u |
        while read -r name release licence; do
            printf '\n==== %s %s: %s ====\n' "$name" "$release" "$licence"
            find "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/"$name-${release#v}" -maxdepth 3 -type f \
                \( -name 'LICEN[CS]E*' -o -name 'COPYING*' -o -name 'NOTICE*' \) -exec cat {} +
        done
}

copy_toolbox() {
    mkdir -p dist "$1/tests"
    cp -R matlab examples docs README.md "$1"
    cp -R tests/matlab "$1/tests"
    rm -f "$1"/matlab/+ferropt/gateway.mex* "$1"/examples/*.rs
}

if [ $# -gt 0 ] && [ "${1##*.}" != mex ]; then
    copy_toolbox "$package"
    cp LICENSE "$package"
    cp "$1" "$package/matlab/+ferropt"
    third_party_notices >"$package/THIRD-PARTY-NOTICES"
    pack "ferropt-$version-${1##*.}"
    exit
fi

copy_toolbox "$toolbox"
mkdir -p "$package/src/crate"
sed "s/@VERSION@/$version/; s/@DATE@/$(date +%F)/" packaging/DESCRIPTION >"$package/DESCRIPTION"
cp LICENSE "$package/COPYING"
cp packaging/PKG_ADD packaging/PKG_DEL "$package/inst"
{
    echo 'ferropt >> Ferropt'
    for folder in matlab/problems matlab/solvers matlab/tools; do
        basename "$folder"
        for file in "$folder"/*.m; do echo " $(basename "$file" .m)"; done
    done
} >"$package/INDEX"

cp packaging/source.mk "$package/src/Makefile"
cp -R Cargo.toml Cargo.lock build.rs Makefile README.md src scripts examples "$package/src/crate"
# Cargo refuses a manifest whose targets are missing.
mkdir "$package/src/crate/benches"
cp -R benches/*.rs benches/collections "$package/src/crate/benches"
pack "ferropt-$version"

rm -r "$package/src"
cp matlab/+ferropt/gateway.mex "$toolbox/matlab/+ferropt"
third_party_notices >"$package/inst/THIRD-PARTY-NOTICES"
host=$("${OCTAVE:-octave-cli}" --norc --quiet --no-history --eval "printf('%s-octave%s', computer(), strtok(version(), '.'))")
pack "ferropt-$version-$host"
