//! Sets `cfg(jit)` for the targets that the `jit` engine can run on.

fn main() {
    let setting = |name| std::env::var(name).unwrap_or_default();
    let arch = setting("CARGO_CFG_TARGET_ARCH");
    let is_lp64 = setting("CARGO_CFG_TARGET_POINTER_WIDTH") == "64";
    let is_little_endian = setting("CARGO_CFG_TARGET_ENDIAN") == "little";
    // Linux keeps an Arm's instruction cache coherent when a fresh page becomes executable.
    let is_arm_linux = arch == "aarch64" && setting("CARGO_CFG_TARGET_OS") == "linux";
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(jit)");
    if (arch == "x86_64" || is_arm_linux) && is_lp64 && is_little_endian {
        println!("cargo::rustc-cfg=jit");
    }
}
