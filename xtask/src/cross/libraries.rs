//! Lists the crates that other targets must build.

use std::{fs, path::Path};

use anyhow::{Context, Result};

use crate::workspace::root;

/// The names of the published libraries.
pub fn names() -> Result<Vec<String>> {
    library_crates(&root().join("crates")).context("cannot list the crates")
}

fn library_crates(folder: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let has = |file| entry.path().join("src").join(file).is_file();
        if has("lib.rs") && !has("main.rs") && is_published(&entry.path())? {
            names.push(entry.file_name().to_string_lossy().into_owned());
        }
    }
    names.sort();
    Ok(names)
}

fn is_published(folder: &Path) -> Result<bool> {
    let manifest = fs::read_to_string(folder.join("Cargo.toml"))?;
    Ok(!manifest.lines().any(|line| line == "publish = false"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_published_libraries_are_built_for_other_targets() {
        let names = names().unwrap();
        for (name, is_built) in [("tansy", true), ("tansy-cli", false), ("tansy-python", false)] {
            assert_eq!(names.iter().any(|built| built == name), is_built, "{name}");
        }
    }
}
