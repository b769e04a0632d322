# shellcheck shell=bash
# Sourced by the scripts that check a way of installing.
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

fail() {
    echo "${0##*/}: $1" >&2
    exit 1
}

# Each table under the first folder has the same bytes under the second. steps.tsv holds times.
same_tables() {
    local table tables
    mapfile -t tables < <(cd "$1" && find . -name '*.tsv' ! -name steps.tsv)
    ((${#tables[@]})) || fail "there is no table in $1"
    for table in "${tables[@]}"; do
        cmp "$1/$table" "$2/$table" || fail "the tables differ"
    done
    echo "${#tables[@]} tables are the same in $1 and $2"
}

# Builds $build/plexome, with the system's libraries and MPI, and lets mpirun start it.
build_the_usual_way() {
    scripts/setup build
    configure -DPLEXOME_MPI=ON >/dev/null
    compile plexome >/dev/null
    set -a
    # shellcheck source=scripts/mpirun.env
    source scripts/mpirun.env
    set +a
}

# Makes $root, the smallest Debian with these packages and a user, in $work. Both go at the exit.
make_fresh_root() {
    (($(id -u) == 0)) || fail "debootstrap and chroot need root"
    scripts/setup bootstrap
    umask 022
    work=$(mktemp -d)
    trap 'rm -rf --one-file-system "$work"' EXIT
    root=$work/root
    debootstrap --variant=minbase --include="$1" \
        "$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)" "$root" >"$work/debootstrap.log"
    cp /etc/hosts "$root/etc"
    chroot "$root" useradd --create-home --uid 1000 user
}

# The last commit becomes the user's ~/source.
clone_into_root() {
    git -c safe.directory="$PWD" clone --quiet "file://$PWD" "$root/home/user/source"
    chown -R 1000:1000 "$root/home/user/source"
}

# Runs a command in $root. The mounts are private, and end with it.
inside() {
    # shellcheck disable=SC2016
    unshare --mount sh -ec 'mount -t proc proc "$0/proc"; mount -t tmpfs tmpfs "$0/dev/shm"
        mount -t devpts -o ptmxmode=666 devpts "$0/dev/pts"
        mount --rbind /sys "$0/sys"; exec chroot "$0" "$@"' "$root" "$@"
}
