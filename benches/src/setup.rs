//! What every suite is given: the inputs, the time it may take, and the machine.

use std::{env, fs, path::PathBuf, process::Command, time::Duration};

use anyhow::{Context, Result, ensure};
use tansy::Backend;

use crate::{
    Args,
    arrays::{self, Array},
    inputs,
    inputs::Input,
    race::Effort,
    sources,
};

/// The command line and the environment, checked and loaded.
#[derive(Debug)]
pub struct Setup {
    /// The corpus's files, or else the seeded sources.
    pub inputs: Vec<Input>,
    /// Whether the inputs are files.
    pub has_corpus: bool,
    /// The back end for suites that do not fix their own.
    pub backend: Backend,
    /// Whether to measure other libraries too.
    pub peers: bool,
    /// How long to spend on each table.
    pub effort: Effort,
    /// The processor's name.
    pub cpu: String,
    arrays: Option<PathBuf>,
    only: Vec<String>,
}

impl Setup {
    pub(crate) fn new(args: &Args) -> Result<Self> {
        ensure!(
            !args.peers || cfg!(feature = "peers"),
            "this build has no peers: run `cargo xtask bench --peers`"
        );
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
        let backend = match variable("TANSY_BACKEND") {
            Some(name) => name.to_string_lossy().parse().context("TANSY_BACKEND")?,
            None => Backend::detect(),
        };

        let effort = match args.rounds {
            Some(rounds) => Effort::Rounds(rounds),
            None => Effort::Time(Duration::from_secs(if args.quick { 1 } else { 12 })),
        };
        let corpus = args.corpus.clone().or(variable("TANSY_CORPUS").map(PathBuf::from));
        let mut setup = Self {
            inputs: Vec::new(),
            has_corpus: corpus.is_some(),
            backend,
            peers: args.peers,
            effort,
            cpu: cpu_name().unwrap_or_else(|| env::consts::ARCH.to_owned()),
            arrays: args.arrays.clone(),
            only: args.only.clone(),
        };
        setup.inputs = match corpus {
            Some(folder) => inputs::read_folder(&folder, |name| setup.wants(name))?,
            None => sources::all().into_iter().filter(|input| setup.wants(&input.name)).collect(),
        };
        Ok(setup)
    }

    /// Whether `--only` keeps an input of this name.
    pub(crate) fn wants(&self, name: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|part| name.contains(part))
    }

    /// The arrays in the folder that `--arrays` names, or else the `seeded` ones.
    pub(crate) fn arrays(&self, seeded: fn() -> Vec<Array>) -> Result<Vec<Array>> {
        let arrays = match &self.arrays {
            Some(folder) => arrays::read_folder(folder, |name| self.wants(name))?,
            None => seeded().into_iter().filter(|array| self.wants(&array.input.name)).collect(),
        };
        ensure!(!arrays.is_empty() || !self.only.is_empty(), "--arrays has no .npy file");
        ensure!(!arrays.is_empty(), "no array matches --only {}", self.only.join(","));
        Ok(arrays)
    }
}

fn cpu_name() -> Option<String> {
    if cfg!(target_os = "macos") {
        let answer = Command::new("sysctl").args(["-n", "machdep.cpu.brand_string"]).output();
        return Some(String::from_utf8(answer.ok()?.stdout).ok()?.trim().to_owned());
    }
    let info = fs::read_to_string("/proc/cpuinfo").ok()?;
    let field = |name| {
        let mut fields = info.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
    };
    // Virtual machines often give a vague name, but family and model still tell the generation.
    let name = field("model name")?;
    Some(match field("cpu family").zip(field("model")) {
        Some((family, model)) => format!("{name} (family {family}, model {model})"),
        None => name.to_owned(),
    })
}
