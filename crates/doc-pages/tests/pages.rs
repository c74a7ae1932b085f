//! The pages' links lead somewhere, and their examples are run.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn is_markdown(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "md")
}

/// The top README and all of `docs/`.
fn manual() -> Vec<PathBuf> {
    let (mut pages, mut folders) = (vec![root().join("README.md")], vec![root().join("docs")]);
    while let Some(folder) = folders.pop() {
        folders.extend(entries(&folder).filter(|path| path.is_dir()));
        pages.extend(entries(&folder).filter(|path| is_markdown(path)));
    }
    pages
}

#[derive(Default)]
struct Page {
    links: Vec<String>,
    anchors: BTreeSet<String>,
    has_examples: bool,
}

impl Page {
    fn read(path: &Path) -> Self {
        let (mut page, mut heading) = (Self::default(), String::new());
        for event in Parser::new_ext(&fs::read_to_string(path).unwrap(), Options::ENABLE_TABLES) {
            match event {
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.into_string());
                }
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => {
                    page.has_examples |= info.starts_with("rust") && !info.contains("ignore");
                }
                Event::Start(Tag::Heading { .. }) => heading.clear(),
                Event::Text(text) | Event::Code(text) => heading.push_str(&text),
                Event::End(TagEnd::Heading(_)) => page.add_anchor(&heading),
                _ => {}
            }
        }
        page
    }

    /// As GitHub names them: without punctuation, and numbered where a heading is repeated.
    fn add_anchor(&mut self, heading: &str) {
        let mut name = heading.to_lowercase().replace(' ', "-");
        name.retain(|letter| letter.is_alphanumeric() || matches!(letter, '-' | '_'));
        let mut anchor = name.clone();
        for repeat in 1.. {
            if self.anchors.insert(anchor) {
                break;
            }
            anchor = format!("{name}-{repeat}");
        }
    }
}

fn resolves(page: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = if file.is_empty() { page.into() } else { page.with_file_name(file) };
    target.exists()
        && (anchor.is_empty()
            || is_markdown(&target) && Page::read(&target).anchors.contains(anchor))
}

fn name(page: &Path) -> String {
    page.strip_prefix(root()).unwrap().display().to_string().replace('\\', "/")
}

#[test]
fn every_relative_link_resolves() {
    let readmes = entries(&root().join("crates")).map(|folder| folder.join("README.md"));
    let (mut checked, mut broken) = (0, Vec::new());
    for page in manual().into_iter().chain(readmes.filter(|path| path.exists())) {
        // A colon marks an address on the web, or a path for rustdoc.
        for link in Page::read(&page).links.iter().filter(|link| !link.contains(':')) {
            checked += 1;
            if !resolves(&page, link) {
                broken.push(format!("{}: {link}", name(&page)));
            }
        }
    }
    assert!(checked > 100, "only {checked} links were found");
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn every_page_with_examples_is_a_doctest() {
    let pages = manual().into_iter().filter(|page| Page::read(page).has_examples);
    let is_listed = |name: &String| include_str!("../src/lib.rs").contains(&format!("../{name}\""));
    let missing: Vec<_> = pages.map(|page| name(&page)).filter(|name| !is_listed(name)).collect();
    assert!(missing.is_empty(), "add these to src/lib.rs: {missing:#?}");
}
