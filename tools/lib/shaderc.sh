# Builds shaderc once for this user. Left alone, its crate builds it again for every profile and target folder.
# Sourced, not run.

build_shaderc() {
    local folder=$1 manifest work
    need_packages cmake:cmake ninja-build:ninja
    say "Building shaderc into $folder. This happens once, and takes about a minute on two cores"
    manifest=$(cargo_here metadata --quiet --locked --format-version 1 | grep -o '"[^"]*/shaderc-sys[^"/]*/Cargo.toml"' | tr -d '"')
    mkdir -p "$folder"
    work=$(mktemp -d "$folder/build.XXXXXX")
    cmake -G Ninja -S "$ROOT/tools/shaderc" -B "$work" -DSHADERC_SOURCE="${manifest%/*}/build" >"$work/log" 2>&1 ||
        fail "shaderc could not be configured: see $work/log"
    ninja -C "$work" -j "$(getconf _NPROCESSORS_ONLN)" >&2 || fail "shaderc did not build, in $work"
    mv "$work/libshaderc_combined.a" "$folder/"
    rm -rf "$work"
}

need_shaderc() {
    [ -n "${SHADERC_LIB_DIR:-}${VULKAN_SDK:-}" ] && return
    # Debian 12's library does not work with the crate. Other systems' do.
    ! is_debian_12 && has pkg-config && pkg-config --exists shaderc && return

    local version config=$ROOT/.cargo/local.toml
    version=$(sed -n '/^name = "shaderc-sys"/{n;s/version = "\(.*\)"/\1/p;}' "$ROOT/Cargo.lock")
    export SHADERC_LIB_DIR=$CACHE/shaderc-$version
    [ -f "$SHADERC_LIB_DIR/libshaderc_combined.a" ] || build_shaderc "$SHADERC_LIB_DIR"

    # So that plain `cargo build` and `cargo install --path .` find it too. A user's own file is left alone.
    local mark='# Written by tools/lib/shaderc.sh.'
    if [ ! -e "$config" ] || grep -qxF "$mark" "$config"; then
        mkdir -p "${config%/*}"
        printf '%s\n[env]\nSHADERC_LIB_DIR = '"'%s'"'\n' "$mark" "$SHADERC_LIB_DIR" >"$config"
    fi
}
