//! A scratch folder to run the binary in, and data to give it.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::thread;
use std::time::Duration;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

pub const TANSY: &str = env!("CARGO_BIN_EXE_tansy");

/// Only a hang takes this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// Bytes of about two bits each.
pub fn skewed(len: usize) -> Vec<u8> {
    let mut rng = SmallRng::seed_from_u64(1);
    (0..len).map(|_| b'a' + rng.random::<u32>().trailing_zeros() as u8).collect()
}

pub fn noise(len: usize) -> Vec<u8> {
    SmallRng::seed_from_u64(2).random_iter::<u8>().take(len).collect()
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The bytes that the library decodes from a file.
    pub fn decode(&self, name: impl AsRef<Path>) -> Vec<u8> {
        tansy::decompress(&self.read(name)).unwrap()
    }

    /// Every name in the folder, hidden ones too, in order.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into()).collect();
        names.sort();
        names
    }

    pub fn program(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.0.path()).env_remove("TANSY_BACKEND");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// The binary, with `arguments` split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(TANSY);
        command.args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// Runs the binary with `input` on a pipe.
    pub fn filter(&self, arguments: &str, input: &[u8]) -> Output {
        let mut child = self.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        })
    }
}

/// Checks on a finished run.
pub trait Outcome {
    /// It succeeded with nothing on standard error. Returns standard output.
    fn succeeds(self) -> Vec<u8>;
    /// It exited with `code`, and standard error holds `message`. Returns standard output.
    fn exits(self, code: i32, message: &str) -> Vec<u8>;
}

impl Outcome for Output {
    #[track_caller]
    fn succeeds(self) -> Vec<u8> {
        assert_eq!(String::from_utf8_lossy(&self.stderr), "");
        self.exits(0, "")
    }

    #[track_caller]
    fn exits(self, code: i32, message: &str) -> Vec<u8> {
        let stderr = String::from_utf8_lossy(&self.stderr);
        assert_eq!(self.status.code(), Some(code), "{}: {stderr}", self.status);
        assert!(stderr.contains(message), "expected {message:?} in {stderr:?}");
        self.stdout
    }
}
