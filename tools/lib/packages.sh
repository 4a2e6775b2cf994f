# System packages: installed on Debian 12, listed anywhere else. Sourced, not run.

is_debian_12() { grep -qsx 'ID=debian' /etc/os-release && grep -qsx 'VERSION_ID="12"' /etc/os-release; }

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"
    elif has sudo; then sudo "$@"
    else fail "this needs root, and sudo is missing: $*"
    fi
}

apt_install() {
    as_root apt-get -qq update >&2
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq -o Dpkg::Use-Pty=0 install --yes --no-install-recommends "$@" >/dev/null
}

is_installed() { dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null | grep -qx installed; }

# Each argument is PACKAGE or PACKAGE:PROGRAM. Away from Debian only a missing program can be noticed.
need_packages() {
    local entry missing=()
    for entry in "$@"; do
        case $entry in *:*) has "${entry#*:}" && continue ;; *) is_debian_12 || continue ;; esac
        is_debian_12 && is_installed "${entry%:*}" || missing+=("${entry%:*}")
    done
    [ ${#missing[@]} = 0 ] && return
    is_debian_12 || fail "install ${missing[*]}, and run this again. The whole list, by Debian's names: ${*%:*}"
    say "Installing with apt: ${missing[*]}"
    apt_install "${missing[@]}"
}

need_rust() {
    local wanted found
    wanted=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$ROOT/Cargo.toml")
    found=$(rustc --version 2>/dev/null | cut -d' ' -f2) || true
    [ "$(printf '%s\n' "$wanted" "${found:-0}" | sort -V | head -1)" = "$wanted" ] && return
    if ! has rustup; then
        is_debian_12 || fail "install Rust $wanted or later, and run this again"
        need_packages curl:curl ca-certificates
        say "Installing rustup for this user, as Debian's Rust is too old"
        curl --proto '=https' -fsS https://sh.rustup.rs | sh -s -- -y --no-modify-path --default-toolchain none >&2
    fi
    say "Installing Rust $wanted with rustup"
    PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    rustup toolchain install "$wanted" --profile default >&2
    export RUSTUP_TOOLCHAIN=$wanted
}

# Debian 12's own software driver has no descriptor indexing. The one in its backports has.
install_newer_mesa() {
    local uri
    say "Installing Mesa's Vulkan drivers from bookworm-backports"
    as_root apt-get -qq update >&2
    if ! apt-cache policy | grep 'n=bookworm-backports' >/dev/null; then
        uri=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Codename: bookworm' | sed -n 1p)
        [ -n "$uri" ] || fail "apt has no source for Debian 12 to take the backports from"
        say "Adding /etc/apt/sources.list.d/bookworm-backports.sources"
        printf '%s\n' 'Types: deb' "URIs: $uri" 'Suites: bookworm-backports' 'Components: main' \
            'Signed-By: /usr/share/keyrings/debian-archive-keyring.gpg' |
            as_root tee /etc/apt/sources.list.d/bookworm-backports.sources >/dev/null
    fi
    apt_install --target-release bookworm-backports mesa-vulkan-drivers
}

# Leaves the machine's drivers alone whenever one of them can run the renderer.
need_device() {
    local binary=$1
    "$binary" info --check 2>/dev/null && return
    if is_debian_12; then
        say "No Vulkan device here can run the renderer"
        install_newer_mesa
    fi
    "$binary" info --check || fail "install a Vulkan 1.3 driver for your GPU, or Mesa 25 to render in software"
}

need_build_tools() {
    need_packages g++:c++ libvulkan1
    need_rust
    need_shaderc
}

# winit loads these when it opens a window on X11.
WINDOW_PACKAGES=(libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0)
