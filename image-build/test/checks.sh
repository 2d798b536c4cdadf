# shellcheck shell=bash
# How the package tests report.

# check CLAIM COMMAND...
check() {
    local claim=$1
    shift
    if "$@"; then echo "ok      $claim"; else echo "FAILED  $claim" && exit 1; fi
}

eventually() {
    local end=$((SECONDS + 1200))
    until "$@" &>/dev/null; do
        ((SECONDS < end)) || return 1
        sleep 2
    done
}

fails() { ! "$@" &>/dev/null; }
