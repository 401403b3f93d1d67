# Sourced by the other scripts. `prepare EXTRAS` makes .venv and installs the checkout into it, once.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv
sanitized=$root/build/sanitized

pip_install() {
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$@" >&2
}

# Python edits take effect at once; a change to these files needs a new install.
build_fingerprint() {
    (cd "$root" && pwd && find pyproject.toml CMakeLists.txt tmpredict/_core/src -type f -exec cksum {} + | sort) | cksum
}

# The version is checked first, or a .venv of an old Python would outlast the advice to use another.
make_venv() {
    local python=${PYTHON:-python3}
    if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
        echo "tmpredict needs Python 3.11 or later. Name one, as in: PYTHON=python3.12 $0" >&2
        exit 1
    fi
    "$python" -m venv "$venv"
}

prepare() {
    local extras=${1:-}
    local stamp=$venv/installed-${extras:-plain} fingerprint
    fingerprint=$(build_fingerprint)
    [[ -f $stamp && $(<"$stamp") == "$fingerprint" ]] && return
    echo "Installing tmpredict into .venv; compiling takes a minute or two." >&2
    [[ -x $venv/bin/pip ]] || make_venv  # an attempt that failed leaves python behind, but no pip
    # Without build isolation the build folder can be reused, so only what changed is compiled again.
    pip_install scikit-build-core nanobind cmake ninja
    PATH=$venv/bin:$PATH pip_install --no-build-isolation --config-settings=build-dir=build/core \
        --editable "$root${extras:+[$extras]}"
    echo "$fingerprint" | tee "$venv/installed-plain" >"$stamp"
}

# A second copy of the package, in $sanitized. Call `prepare` first.
build_sanitized() {
    PATH=$venv/bin:$PATH pip_install --no-build-isolation --no-deps --upgrade --target "$sanitized" \
        --config-settings=build-dir=build/sanitized-core --config-settings=cmake.define.TMPREDICT_SANITIZE=ON "$root"
}
