# Type-checks the crate for Windows, without a C compiler for it. Sourced, not run.

WINDOWS=x86_64-pc-windows-msvc

# Prints a sysroot that has the standard library for Windows: rustup's, or else conda-forge's.
windows_sysroot() {
    local version folder
    if [ -d "$(rustc --print sysroot)/lib/rustlib/$WINDOWS" ] || { has rustup && timeout 300 rustup target add "$WINDOWS" >/dev/null 2>&1; }; then
        rustc --print sysroot
        return
    fi
    version=$(rustc --version | cut -d' ' -f2)
    folder=$CACHE/rust-std-$WINDOWS-$version
    if [ ! -d "$folder/lib/rustlib/$WINDOWS" ]; then
        has micromamba && micromamba create -qy --no-deps -p "$folder" -c conda-forge "rust-std-$WINDOWS=$version" >/dev/null || return 1
    fi
    echo "$folder"
}

check_for_windows() {
    local sysroot stubs=$TARGET/windows-stubs
    sysroot=$(windows_sysroot) || { say "Skipped: neither rustup nor micromamba could get $WINDOWS"; return; }
    # Nothing is linked, so the build scripts of C libraries only have to find their outputs.
    mkdir -p "$stubs"
    [ -e "$stubs/shaderc_combined.lib" ] || : >"$stubs/shaderc_combined.lib"
    # shellcheck disable=SC2016
    printf '#!/bin/sh\nfor word; do case $word in -out:*) : >"${word#-out:}" ;; *.a | *.lib) : >"$word" ;; esac; done\n' >"$stubs/ar"
    chmod +x "$stubs/ar"
    CC_x86_64_pc_windows_msvc=true CXX_x86_64_pc_windows_msvc=true AR_x86_64_pc_windows_msvc=$stubs/ar SHADERC_LIB_DIR=$stubs \
        CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS="--sysroot $sysroot" cargo_here check --locked --target "$WINDOWS"
}
