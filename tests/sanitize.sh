#!/usr/bin/env bash
# Builds the engine with AddressSanitizer and UndefinedBehaviorSanitizer in a copy of the tree, and tests it there.
set -euo pipefail
cd "$(dirname "$0")/.."
python=${PYTHON:-python3}
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cp -r ext sample_data tests tricluster_cli pyproject.toml setup.py README.md "$copy"
cd "$copy"
find . -name '*.so' -delete

export CC=gcc CXX=g++
TRICLUSTER_CXXFLAGS="-O1 -g1 -fno-wrapv -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_SANITIZE_VECTOR" \
    LDFLAGS="-fsanitize=address,undefined" "$python" setup.py --quiet build_ext --inplace

# Python itself is not instrumented, so the runtimes are preloaded; it also keeps memory at exit on purpose.
# Only `apply`, in the tests of the command, reaches the kernel that places a new vertex in a tree.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)" ASAN_OPTIONS=detect_leaks=0 \
    "$python" -m pytest --capture=sys tests/engine tests/search --ignore tests/search/test_cluster.py \
    tests/results/test_tree.py tests/fitting/test_earlier.py tests/commands/test_adaptive.py
