//! Links Intel's libraries, if `FFA_INTEL` names the folder that holds them.

fn main() {
    println!("cargo::rerun-if-env-changed=FFA_INTEL");
    println!("cargo::rustc-check-cfg=cfg(intel)");
    if let Ok(folder) = std::env::var("FFA_INTEL") {
        println!("cargo::rustc-cfg=intel");
        println!("cargo::rustc-link-search={folder}");
        println!("cargo::rustc-link-lib=static=ippcp");
        println!("cargo::rustc-link-lib=static=crypto_mb");
    }
}
