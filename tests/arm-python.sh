#!/usr/bin/env bash
# An aarch64 Python from conda-forge with our dependencies, and a command that runs it under qemu.
# Usage: arm-python.sh PIP FOLDER. It needs micromamba and qemu-aarch64.
set -euo pipefail
pip=$1 folder=$2

micromamba create --yes --quiet --prefix "$folder" --platform linux-aarch64 --channel conda-forge \
    python=3.11 sysroot_linux-aarch64=2.28 libstdcxx
"$pip" install --quiet --target "$folder/lib/python3.11/site-packages" --python-version 3.11 \
    --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 --only-binary :all: \
    click gmpy2 'numba<0.69'

# Python takes this script for its own program, so the processes that compile are emulated too.
cat > "$folder/bin/emulated-python" <<END
#!/bin/sh
exec qemu-aarch64 -L "$folder/aarch64-conda-linux-gnu/sysroot" -E LD_LIBRARY_PATH="$folder/lib" \\
    -0 "\$0" "$folder/bin/python3.11" "\$@"
END
chmod +x "$folder/bin/emulated-python"
