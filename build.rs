//! Lists the modules of the standard library, and sets `cfg(native)` where the native engine is
//! wanted and can run.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let mut names = Vec::new();
    collect(Path::new("stdlib"), "", &mut names)?;
    names.sort();
    let entry = |name: &String| {
        format!(
            "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/stdlib/{name}.bow\"))),"
        )
    };
    let table = format!("&[{}]", names.iter().map(entry).collect::<String>());
    fs::write(PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join("stdlib.rs"), table)?;
    println!("cargo::rerun-if-changed=stdlib");

    let has = |name: &str| env::var_os(name).is_some();
    println!("cargo::rustc-check-cfg=cfg(native, fuzzing)");
    if has("CARGO_FEATURE_NATIVE")
        && has("CARGO_CFG_UNIX")
        && env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "x86_64")
    {
        println!("cargo::rustc-cfg=native");
    }
    Ok(())
}

fn collect(folder: &Path, prefix: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let (path, name) = entry
            .map(|entry| (entry.path(), format!("{prefix}{}", entry.file_name().display())))?;
        if path.is_dir() && name != "tests" {
            collect(&path, &format!("{name}/"), names)?;
        }
        names
            .extend(name.strip_suffix(".bow").filter(|&name| name != "prelude").map(str::to_owned));
    }
    Ok(())
}
