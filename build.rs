//! Says whether the shader compiler is linked, and rebuilds the crate when an embedded file changes, which `include_dir!` cannot ask for.

fn main() {
    let is_set = |name| std::env::var_os(name).is_some();
    println!("cargo::rustc-check-cfg=cfg(has_shaderc)");
    if is_set("CARGO_FEATURE_SHADERC") || !is_set("CARGO_CFG_EMBERLINE_OPTIONAL_SHADERC") {
        println!("cargo::rustc-cfg=has_shaderc");
    }
    println!("cargo::rerun-if-changed=shaders");
    println!("cargo::rerun-if-changed=assets/selftest");
}
