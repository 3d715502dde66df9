# shellcheck shell=bash
# What the scripts that play on a throw-away server share. Source it from the repository's root.

scratch=$(mktemp -d)

clean_up() {
    local running
    mapfile -t running < <(jobs -p)
    [ ${#running[@]} -eq 0 ] || kill "${running[@]}" 2>/dev/null || true
    wait || true
    rm -rf "$scratch"
}
trap clean_up EXIT

# Builds the programs, puts them first in PATH, and gives them a home folder of their own.
use_fresh_build() {
    cargo build --release --locked
    PATH=$(cd "${CARGO_TARGET_DIR:-target}/release" && pwd):$PATH
    use_scratch_home
}

use_scratch_home() {
    export CARGO_HOME=${CARGO_HOME:-$HOME/.cargo} RUSTUP_HOME=${RUSTUP_HOME:-$HOME/.rustup}
    export HOME=$scratch XDG_CONFIG_HOME=$scratch/config XDG_DATA_HOME=$scratch/data
    unset GGZ_NAME GGZ_PASSWORD GGZ_REGISTRIES
}

# Names every program of the product.
programs() {
    basename -s .rs crates/product/bin/*.rs
}

# Waits until FILE has TEXT.
wait_for() {
    local file=$1 text=$2
    for _ in $(seq 400); do
        grep -qs "$text" "$file" && return
        sleep 0.05
    done
    echo "\"$text\" did not appear in:" >&2
    cat "$file" >&2
    return 1
}

# Starts a try-out server on a free loopback port, and points ggz at it.
start_server() {
    ggzd --try-out --port 0 --log tables >"$scratch/server.out" 2>"$scratch/server.log" &
    wait_for "$scratch/server.out" "listening on" || { cat "$scratch/server.log" >&2 && return 1; }
    GGZ_SERVER=$(sed -n 's/.*listening on \([^,]*\),.*/\1/p' "$scratch/server.out")
    export GGZ_SERVER
}
