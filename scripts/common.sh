# shellcheck shell=bash
# Sourced by the other scripts: moves to the top of the checkout and knows how to build.
# PLEXOME_BUILD names another build folder than build/.

absolute() {
    case $1 in
    /*) echo "$1" ;;
    *) echo "$PWD/$1" ;;
    esac
}

[[ -z ${PLEXOME_BUILD:-} ]] || PLEXOME_BUILD=$(absolute "$PLEXOME_BUILD")
[[ -z ${PLEXOME_SHARED:-} ]] || PLEXOME_SHARED=$(absolute "$PLEXOME_SHARED")
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
build=${PLEXOME_BUILD:-build}
cores=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)

configure() {
    cmake -S . -B "$build" "$@"
}

compile() {
    cmake --build "$build" --parallel "$cores" --target "$1"
}
