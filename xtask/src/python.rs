//! Builds the Python package in an environment of its own, and checks or measures it.

use std::{
    env,
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
    process::{Command, ExitCode},
};

use anyhow::{Context, Result, ensure};

use crate::workspace::{cargo, root, step, target_dir};

const ADVICE: &str =
    "This task needs Python 3.11 or later, with `venv`. PYTHON names the one to use.
  Debian, Ubuntu:  apt-get install python3-venv";

/// Its coder is the reference for ours, and loads without the PyTorch that it asks for.
const COMPRESSAI: &str = "compressai==1.2.8";

/// What an installed package must do with nothing but NumPy beside it.
const ROUND_TRIP: &str = "import tansy_ans as t; assert t.unpack(t.pack([3, 1, 4]))[2] == 4";

#[derive(clap::Args)]
pub struct Args {
    /// Measure the package beside its peers, and check nothing
    #[arg(long)]
    bench: bool,
    /// Look for Python, and build nothing
    #[arg(long, conflicts_with = "bench")]
    check_tools: bool,
    /// Arguments for the benchmark, such as --quick
    #[arg(last = true, requires = "bench")]
    bench_args: Vec<OsString>,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let probe = "import ensurepip, sys, venv; sys.exit(sys.version_info < (3, 11))";
    let answer = system_python().args(["-c", probe]).output();
    ensure!(answer.is_ok_and(|answer| answer.status.success()), "{ADVICE}");
    if args.check_tools {
        return Ok(ExitCode::SUCCESS);
    }

    let tools = Environment::reuse(target_dir().join("python/env"))?;
    tools.require("tests")?;
    if args.bench {
        tools.require("benches")?;
    }
    let wheel = build(&tools, "wheel", &["build", "--release", "--locked"])?;
    let mut install = tools.pip_install();
    step("install the wheel", install.args(["--force-reinstall", "--no-deps"]).arg(&wheel))?;

    if args.bench {
        let mut python = tools.command("python");
        python.arg(package().join("benches/main.py")).args(&args.bench_args);
        step("run the benchmark", &mut python)?;
    } else {
        check(&tools)?;
        check_install("wheel", &wheel)?;
        check_install("source package", &build(&tools, "sdist", &["sdist"])?)?;
    }
    Ok(ExitCode::SUCCESS)
}

/// Runs maturin, and returns the one file that it leaves in `folder`.
fn build(tools: &Environment, folder: &str, args: &[&str]) -> Result<PathBuf> {
    let out = target_dir().join("python").join(folder);
    if out.exists() {
        fs::remove_dir_all(&out)?;
    }
    let mut maturin = tools.command("maturin");
    maturin.current_dir(package()).env("PYO3_PYTHON", tools.program("python"));
    step(&format!("build the {folder}"), maturin.args(args).arg("--out").arg(&out))?;
    Ok(fs::read_dir(&out)?.next().with_context(|| format!("maturin made no {folder}"))??.path())
}

/// Runs every check, also after one has failed.
fn check(tools: &Environment) -> Result<()> {
    let checks: [(&str, &[&str], PathBuf); 5] = [
        ("check the format", &["ruff", "format", "--check", "--exclude=*.md"], root()),
        ("lint", &["ruff", "check"], root()),
        ("check the types", &["mypy", "python"], package()),
        ("check the stubs", &["mypy.stubtest", "tansy_ans._native"], package()),
        ("run the tests", &["pytest", "--quiet", "tests"], package()),
    ];
    let mut failures = Vec::new();
    for (what, args, folder) in checks {
        let outcome = step(what, tools.command("python").current_dir(folder).arg("-m").args(args));
        failures.extend(outcome.err().map(|error| format!("{error:#}")));
    }
    ensure!(failures.is_empty(), "{}", failures.join("; "));
    Ok(())
}

/// Installs `file` as a user would, and uses it where it cannot see the checkout.
fn check_install(what: &str, file: &Path) -> Result<()> {
    let bare = Environment::create(target_dir().join("python/bare"))?;
    // An archive holds one fixed time, which would let cargo reuse an older build of our crates.
    let builds = target_dir().join("python/builds");
    if builds.exists() {
        let mut clean = cargo();
        clean.current_dir(root()).args(["clean", "--quiet", "--workspace", "--target-dir"]);
        step("forget the last build", clean.arg(&builds))?;
    }
    let mut install = bare.pip_install();
    install.args(["--no-cache-dir", "--no-compile"]).arg(file).env("CARGO_TARGET_DIR", builds);
    // What counts is that no file is missing, so optimising would only cost time.
    install.env("MATURIN_PEP517_ARGS", "--profile dev").env("CARGO_PROFILE_DEV_OPT_LEVEL", "0");
    install.env("CARGO_INCREMENTAL", "0").env("CARGO_PROFILE_DEV_DEBUG", "false");
    step(&format!("install the {what} in a bare environment"), &mut install)?;
    let mut python = bare.command("python");
    step("use it", python.current_dir(env::temp_dir()).args(["-I", "-c", ROUND_TRIP]))
}

fn package() -> PathBuf {
    root().join("crates/tansy-python")
}

fn system_python() -> Command {
    let usual_name = if cfg!(windows) { "python" } else { "python3" };
    Command::new(env::var_os("PYTHON").unwrap_or(usual_name.into()))
}

/// A virtual environment.
struct Environment {
    folder: PathBuf,
}

impl Environment {
    fn create(folder: PathBuf) -> Result<Self> {
        step("make an environment", system_python().args(["-m", "venv", "--clear"]).arg(&folder))?;
        Ok(Self { folder })
    }

    /// The one in `folder` if that still works, and otherwise a new one.
    fn reuse(folder: PathBuf) -> Result<Self> {
        let old = Self { folder };
        let answer = old.command("pip").arg("--version").output();
        if answer.is_ok_and(|answer| answer.status.success()) {
            Ok(old)
        } else {
            Self::create(old.folder)
        }
    }

    /// Installs what the package's folder `part` needs, unless the last run did.
    fn require(&self, part: &str) -> Result<()> {
        let list = package().join(part).join("requirements.txt");
        let wanted = fs::read_to_string(&list).with_context(|| format!("cannot read {list:?}"))?;
        let wanted = wanted + COMPRESSAI;
        let record = self.folder.join(format!("{part}.installed"));
        if fs::read_to_string(&record).is_ok_and(|installed| installed == wanted) {
            return Ok(());
        }
        // With CompressAI in place, pip would list all that it lacks.
        let mut install = self.pip_install();
        install.args(["--no-warn-conflicts", "--requirement"]).arg(list);
        step(&format!("install what the {part} need"), &mut install)?;
        step("install CompressAI's coder", self.pip_install().args(["--no-deps", COMPRESSAI]))?;
        Ok(fs::write(record, wanted)?)
    }

    fn pip_install(&self) -> Command {
        let mut pip = self.command("python");
        pip.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]);
        pip
    }

    fn program(&self, name: &str) -> PathBuf {
        self.folder.join(if cfg!(windows) { "Scripts" } else { "bin" }).join(name)
    }

    fn command(&self, name: &str) -> Command {
        let mut command = Command::new(self.program(name));
        // Another copy of the package must not stand in for the one that was built.
        command.env_remove("PYTHONPATH").env("CARGO_TARGET_DIR", target_dir());
        command
    }
}
