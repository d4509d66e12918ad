//! Sets `cfg(jit)` when the feature is on and the target can run generated code.

fn main() {
    let var = |name| std::env::var(name).unwrap_or_default();
    let supported = matches!(&*var("CARGO_CFG_TARGET_ARCH"), "x86_64" | "aarch64");
    // Generated code takes blocks from the free lists without telling the sanitizer.
    let checked = ["CARGO_CFG_INET_SANITIZE", "CARGO_CFG_MIRI", "CARGO_CFG_LOOM"];
    let is_set = |name| std::env::var_os(name).is_some();
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(jit)");
    if is_set("CARGO_FEATURE_JIT") && supported && !checked.into_iter().any(is_set) {
        println!("cargo::rustc-cfg=jit");
    }
}
