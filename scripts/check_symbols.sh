#!/bin/sh
# Fails if a MEX file needs more of libstdc++ than GCC 6 has. MATLAB on Linux loads its own copy of
# that library, which up to R2024a lacks what GCC 11 added.
set -eu
symbols=$(objdump -T "$1")
newer=$(echo "$symbols" | grep -E 'GLIBCXX_3\.4\.(2[3-9]|[3-9][0-9])|CXXABI_1\.3\.(1[1-9]|[2-9][0-9])' || true)
[ -z "$newer" ] || {
    printf '%s needs symbols that the libstdc++ of an older MATLAB lacks:\n%s\n' "$1" "$newer"
    exit 1
}
