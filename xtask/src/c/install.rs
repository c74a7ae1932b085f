//! Lays the libraries, the header and the pkg-config file out under a prefix.

use std::{
    env::{self, consts::DLL_SUFFIX},
    fs,
    path::{Component, Path, PathBuf},
    process::{Command, Stdio},
};

use anyhow::{Context, Result, ensure};

use super::{VERSION, header, package};
use crate::workspace::{cargo, output_of, root, step, target_dir};

pub fn release(prefix: &Path, libdir: &Path) -> Result<()> {
    let mut build = cargo();
    build.current_dir(root()).args(["build", "--release", "--locked", "--package", "tansy-c"]);
    step("build the libraries", &mut build)?;
    let staged = env::var_os("DESTDIR").filter(|folder| !folder.is_empty()).map(|folder| {
        let within = prefix.components().filter(|&part| part != Component::RootDir);
        Path::new(&folder).join(within.collect::<PathBuf>())
    });
    let destination = staged.as_deref().unwrap_or(prefix);
    copy(&target_dir().join("release"), destination, prefix, libdir)?;
    eprintln!("installed Tansy {VERSION} in {}", destination.display());
    Ok(())
}

/// Puts the libraries in `built` under `destination`, for use once that is at `prefix`.
pub fn copy(built: &Path, destination: &Path, prefix: &Path, libdir: &Path) -> Result<()> {
    let lib = destination.join(libdir);
    for name in ["libtansy_c.a", &format!("libtansy_c{DLL_SUFFIX}")] {
        put(&built.join(name), &lib.join(name))?;
    }
    put(&header::path(), &destination.join("include/tansy.h"))?;

    let escaped = |path: &Path| path.display().to_string().replace(' ', "\\ ");
    let text = fs::read_to_string(package().join("tansy.pc.in"))?
        .replace("@VERSION@", VERSION)
        .replace("@SYSTEM_LIBS@", &system_libs()?)
        .replace("@LIBDIR@", &escaped(libdir))
        .replace("@PREFIX@", &escaped(prefix));
    let filled = scratch()?.join("tansy.pc");
    fs::write(&filled, text)?;
    put(&filled, &lib.join("pkgconfig/tansy.pc"))
}

/// Replaces the file and does not write into it, as a running program may have the old one mapped.
fn put(from: &Path, to: &Path) -> Result<()> {
    let new = to.with_added_extension("new");
    fs::create_dir_all(to.with_file_name(""))
        .and_then(|()| fs::copy(from, &new))
        .and_then(|_| fs::rename(&new, to))
        .with_context(|| format!("cannot install {} as {}", from.display(), to.display()))
}

/// What the static library needs from the system. That is what Rust's standard library needs, so
/// the compiler is asked about an empty crate.
fn system_libs() -> Result<String> {
    let (archive, list) = (scratch()?.join("empty.a"), scratch()?.join("system-libs"));
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["-", "--crate-type=staticlib", "-o"]).arg(&archive).stdin(Stdio::null());
    output_of(rustc.arg(format!("--print=native-static-libs={}", list.display())))?;
    fs::remove_file(archive)?;
    let list = fs::read_to_string(list)?;
    ensure!(!list.trim().is_empty(), "rustc names no system libraries");
    // The C compiler adds these itself, and knows which unwinder `cc -static` needs.
    let needed = list.split_whitespace().filter(|lib| !["-lgcc_s", "-lc"].contains(lib));
    Ok(needed.collect::<Vec<_>>().join(" "))
}

fn scratch() -> Result<PathBuf> {
    let folder = target_dir().join("c");
    fs::create_dir_all(&folder)?;
    Ok(folder)
}
