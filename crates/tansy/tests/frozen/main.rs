//! Frozen streams: files that an earlier Tansy wrote, and that every later one must decode.
//!
//! **Never edit or delete a released folder**, nor change what a case expects. If
//! `every_frozen_stream_decodes` fails, users' data no longer decodes: mend the library.
//!
//! If only `encoders_write_the_newest_streams` fails, an encoder has changed its choices. Where
//! that is meant, add a name to the `folders` of its group. New cases get a new group in `GROUPS`.
//! Then fill the new folder with
//!
//! ```sh
//! TANSY_FREEZE=v2 cargo test -p tansy --test frozen -- --ignored
//! ```
//!
//! `round_trips.rs` holds the encoders' free choices to the same bytes on every target.
#![cfg(feature = "std")]

mod adaptive;
mod binary;
mod compressai;
mod frames;
mod latents;
mod models;
#[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
mod node;
mod round_trips;
#[path = "../seeded/mod.rs"]
mod seeded;
mod switch;
mod tables;
mod tokens;
mod transforms;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use tansy::Backend;

/// Cases that are frozen together.
struct Group {
    /// Oldest first.
    folders: &'static [&'static str],
    cases: &'static [fn(&mut Cases) -> Outcome<()>],
    /// Whether the encoders must still write the bytes that the last folder has under a name. Not
    /// where they choose transforms, since that choice may improve.
    is_pinned: fn(&str) -> bool,
}

const GROUPS: &[Group] = &[
    Group { folders: &["v1-latents"], cases: &[latents::add], is_pinned: |_| true },
    Group {
        folders: &["v1"],
        cases: &[frames::add, tables::add, models::add, adaptive::add, binary::add],
        is_pinned: |name| {
            // `Codec::Adaptive` writes kind 4 only with a starting model, as in `bytes.checked.ans`.
            let is_kind_4 = ["", "-digits", "-flushed", "-long", "-short"]
                .iter()
                .any(|form| name == format!("frame-adaptive{form}.ans"));
            // These have chunks that may be counted from a sample.
            let is_sampled =
                ["frame-planes-rans-long.ans", "frame-planes-tans-long.ans"].contains(&name);
            !is_kind_4 && !is_sampled && name != "frame-auto-flushed.ans"
        },
    },
    Group { folders: &["v1-compressai"], cases: &[compressai::add], is_pinned: |_| true },
    Group { folders: &["v1-switch"], cases: &[switch::add], is_pinned: |_| true },
    Group { folders: &["v1-tokens"], cases: &[tokens::add], is_pinned: |_| true },
    Group { folders: &["v1-transforms"], cases: &[transforms::add], is_pinned: |_| false },
];
/// Lists a folder's streams with their CRCs, so that a lost or altered one is noticed.
const INDEX: &str = "index.txt";

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// The contents of files, by name.
type Files = BTreeMap<String, Vec<u8>>;

/// A frozen file, and the back end to read it with.
struct Frozen<'a> {
    bytes: &'a [u8],
    /// Those that lie beside it.
    folder: &'a Files,
    backend: Backend,
}

type Encode = dyn Fn(Backend) -> Outcome<Vec<u8>>;
type Check = dyn Fn(Frozen) -> Outcome<()>;

/// For each file name, how to write the file, and how to check what it decodes to.
///
/// A check must not lean on an encoder's choices: its tables are spelt out or come from a file.
#[derive(Default)]
struct Cases(BTreeMap<String, (Box<Encode>, Box<Check>)>);

impl Cases {
    fn of(group: &Group) -> Self {
        let mut cases = Self::default();
        for add in group.cases {
            add(&mut cases).unwrap();
        }
        cases
    }

    /// Both functions get `given`: the input, and whatever else the two sides share.
    fn add<T: 'static>(
        &mut self,
        name: &str,
        given: T,
        encode: impl Fn(&T, Backend) -> Outcome<Vec<u8>> + 'static,
        check: impl Fn(&T, Frozen) -> Outcome<()> + 'static,
    ) {
        let given = std::rc::Rc::new(given);
        let shared = given.clone();
        let encode: Box<Encode> = Box::new(move |backend| encode(&given, backend));
        let check: Box<Check> = Box::new(move |frozen| check(&shared, frozen));
        assert!(self.0.insert(name.into(), (encode, check)).is_none(), "two cases are {name}");
    }
}

/// What `write` puts at the start of a large buffer.
fn written<E: Into<Box<dyn std::error::Error>>>(
    write: impl FnOnce(&mut [u8]) -> Result<usize, E>,
) -> Outcome<Vec<u8>> {
    let mut out = vec![0; 1 << 18];
    let len = write(&mut out).map_err(Into::into)?;
    Ok(out[..len].to_vec())
}

/// Checks that `decode` fills a buffer with `expected`.
fn decodes_to<S: Clone + Default + PartialEq, E: Into<Box<dyn std::error::Error>>>(
    expected: &[S],
    decode: impl FnOnce(&mut [S]) -> Result<(), E>,
) -> Outcome<()> {
    let mut out = vec![S::default(); expected.len()];
    decode(&mut out).map_err(Into::into)?;
    same(&out[..], expected)
}

fn same<T: PartialEq>(found: T, expected: T) -> Outcome<()> {
    if found == expected { Ok(()) } else { Err("it decodes to something else".into()) }
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/frozen")
}

fn folders() -> impl Iterator<Item = &'static str> {
    GROUPS.iter().flat_map(|group| group.folders).copied()
}

fn streams(folder: &str) -> Files {
    let mut files: Files = cfg_select! {
        all(target_arch = "wasm32", target_os = "unknown") => node::read_folder(folder),
        _ => fs::read_dir(root().join(folder))
            .unwrap()
            .map(Result::unwrap)
            .map(|file| (file.file_name().into_string().unwrap(), fs::read(file.path()).unwrap()))
            .collect(),
    };
    files.remove(INDEX);
    files
}

fn index(streams: &Files) -> String {
    // Backwards, since all files that end in their own CRC hash alike forwards.
    let crc = |bytes: &[u8]| crc32fast::hash(&bytes.iter().rev().copied().collect::<Vec<_>>());
    streams.iter().map(|(name, bytes)| format!("{:08x} {name}\n", crc(bytes))).collect()
}

#[test]
fn no_stream_is_missing_altered_or_unlisted() {
    let entries = fs::read_dir(root()).unwrap().map(Result::unwrap);
    let on_disk: BTreeSet<_> =
        entries.filter(|entry| entry.path().is_dir()).map(|entry| entry.file_name()).collect();
    assert_eq!(on_disk, folders().map(Into::into).collect());
    for folder in folders() {
        let listed = fs::read_to_string(root().join(folder).join(INDEX)).unwrap();
        let found = index(&streams(folder));
        let [listed, found] = [&listed, &found].map(|text| text.lines().collect::<BTreeSet<_>>());
        let odd: Vec<_> = listed.symmetric_difference(&found).collect();
        assert!(odd.is_empty(), "{folder} differs from its index: {odd:#?}");
    }
}

#[test]
fn every_frozen_stream_decodes() {
    let mut failures = Vec::new();
    for (group, folder) in
        GROUPS.iter().flat_map(|group| group.folders.iter().map(move |folder| (group, folder)))
    {
        let (cases, files) = (Cases::of(group), streams(folder));
        assert!(!files.is_empty(), "{folder} is empty");
        for (name, bytes) in &files {
            let (_, check) = cases.0.get(name).unwrap_or_else(|| panic!("{name} has no case"));
            for backend in Backend::available() {
                if let Err(error) = check(Frozen { bytes, folder: &files, backend }) {
                    failures.push(format!("{folder}/{name} on {backend:?}: {error}"));
                }
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn encoders_write_the_newest_streams() {
    let mut failures = Vec::new();
    for group in GROUPS {
        let newest = streams(group.folders.last().unwrap());
        for (name, (encode, _)) in &Cases::of(group).0 {
            let frozen = newest.get(name).unwrap_or_else(|| panic!("{name} is not frozen"));
            // Whatever is chosen, every back end must choose it.
            let expected =
                if (group.is_pinned)(name) { frozen } else { &encode(Backend::SCALAR).unwrap() };
            for backend in Backend::available() {
                if encode(backend).unwrap() != *expected {
                    failures.push(format!("{name} on {backend:?}"));
                }
            }
        }
    }
    assert!(failures.is_empty(), "see the top of {}: {failures:#?}", file!());
}

#[test]
fn every_block_kind_is_frozen() {
    let mut frozen = BTreeSet::new();
    for (name, bytes) in folders().flat_map(streams) {
        if name.ends_with(".ans") {
            frozen.extend(tansy::inspect(&bytes[..]).unwrap().blocks().map(|(kind, _)| kind as u8));
        }
    }
    // Asking the decoder finds kinds that were added after this test.
    let is_known = |&kind: &u8| {
        let result = tansy::decompress(&[0xF5, 0x61, 0x6E, 0x12, 0x40 | kind, 1, 0, 1]);
        !matches!(result, Err(tansy::Error::UnknownBlockKind { .. }))
    };
    assert_eq!(frozen, (0..32).filter(is_known).collect());
}

#[test]
#[ignore = "writes the new folder that TANSY_FREEZE names"]
fn freeze() {
    let name = std::env::var("TANSY_FREEZE").unwrap_or_default();
    if name == round_trips::FILE {
        return fs::write(root().join(name), round_trips::index()).unwrap();
    }
    let Some(group) = GROUPS.iter().find(|group| group.folders.contains(&&*name)) else {
        panic!("set TANSY_FREEZE to the name of a new folder in GROUPS");
    };
    let encode = |(name, (encode, _)): (String, (Box<Encode>, _))| {
        let bytes = encode(Backend::SCALAR).unwrap_or_else(|error| panic!("{name}: {error}"));
        (name, bytes)
    };
    let streams = Cases::of(group).0.into_iter().map(encode).collect();
    let folder = root().join(name);
    fs::create_dir(&folder).expect("a frozen folder is never overwritten");
    fs::write(folder.join(INDEX), index(&streams)).unwrap();
    for (name, bytes) in streams {
        fs::write(folder.join(name), bytes).unwrap();
    }
}
