//! The guide and the C tests keep up with the examples and the header.

use std::{fs, path::Path};

const HEADER: &str = include_str!("../../include/tansy.h");
const GUIDE: &str = include_str!("../../../../docs/c.md");

/// All the files of a folder.
fn read(folder: &str) -> String {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    entries.map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap()).collect()
}

/// The names in `text` that start with `tansy_`, each with whether a bracket follows.
fn names(text: &str) -> impl Iterator<Item = (&str, bool)> {
    text.match_indices("tansy_").map(|(start, _)| {
        let rest = text[start..].trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
        (&text[start..text.len() - rest.len()], rest.starts_with('('))
    })
}

#[test]
fn the_c_tests_call_every_function() {
    let tests = read("tests/c");
    let functions: Vec<_> = names(HEADER).filter(|&(_, is_call)| is_call).collect();
    assert!(functions.len() > 40);
    for function in functions {
        assert!(names(&tests).any(|name| name == function), "{} is not tested", function.0);
    }
}

#[test]
fn the_guide_quotes_the_examples_and_names_what_exists() {
    let unindented = |text: &str| text.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let examples = unindented(&read("examples"));
    let blocks: Vec<_> = GUIDE.split("```c\n").skip(1).collect();
    assert!(!blocks.is_empty());
    for block in blocks {
        let (code, _) = block.split_once("```").unwrap();
        assert!(examples.contains(&unindented(code)), "no example holds:\n{code}");
    }
    for (name, _) in names(GUIDE).filter(|&(name, _)| name != "tansy_c") {
        assert!(names(HEADER).any(|(known, _)| known == name), "{name} is not in the header");
    }
}
