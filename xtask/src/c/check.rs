//! Installs a development build, and uses it as a C programmer would: through pkg-config.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, ensure};

use super::{VERSION, install, package};
use crate::workspace::{cargo, output_of, root, step, target_dir};

const ADVICE: &str = "This task needs Linux, with cc, c++, pkg-config and Valgrind.
  Debian, Ubuntu:  apt-get install g++ pkg-config valgrind";

const WARNINGS: [&str; 5] = ["-Wall", "-Wextra", "-Wconversion", "-Werror", "-pedantic"];
const C: [&str; 2] = ["cc", "-std=c99"];
const CPP: [&str; 2] = ["c++", "-std=c++11"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Link {
    Shared,
    /// Tansy's archive, with the system's shared libraries.
    Archive,
    /// No shared library at all.
    Static,
}

pub fn find_tools() -> Result<()> {
    for tool in [C[0], CPP[0], "pkg-config", "valgrind"] {
        output_of(Command::new(tool).arg("--version")).context(ADVICE)?;
    }
    Ok(())
}

pub fn run() -> Result<()> {
    step("build the libraries", &mut rust_tests("build"))?;
    let folder = Folder::install()?;
    ensure!(folder.pkg_config(&["--modversion"])? == [VERSION], "tansy.pc has the wrong version");

    let tests = sources("tests/c", "c")?;
    // Valgrind's CPU has no AVX-512, so the other two runs may take other kernels.
    for link in [Link::Archive, Link::Static, Link::Shared] {
        step("run the C tests", &mut folder.build(C, &tests, "tests", link)?)?;
    }
    let cpp = sources("tests/c", "cpp")?;
    step("run it", &mut folder.build(CPP, &cpp, "c++", Link::Archive)?)?;

    for source in sources("examples", "c")? {
        let name = source.file_stem().unwrap_or_default().display().to_string();
        let mut example = folder.build(C, &[source], &name, Link::Shared)?;
        if name == "pipe" {
            folder.filter("compress with it", &mut example, "long.bin", "pipe.ans")?;
            folder.filter("decompress with it", example.arg("-d"), "pipe.ans", "pipe.bin")?;
        } else {
            step("run it", &mut example)?;
        }
    }

    let mut compare = rust_tests("test");
    compare.args(["--quiet", "--", "--ignored"]).env("TANSY_WRITTEN_BY_C", &folder.0);
    step("compare what C wrote with what Rust writes", &mut compare)
}

/// With `--workspace`, this shares every crate with `cargo test --workspace`.
fn rust_tests(verb: &str) -> Command {
    let mut cargo = cargo();
    cargo.current_dir(root()).args([verb, "--locked", "--workspace", "--test", "c_api"]);
    cargo
}

fn sources(folder: &str, extension: &str) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(package().join(folder))? {
        paths.push(entry?.path());
    }
    paths.retain(|path| path.extension().is_some_and(|own| own == extension));
    paths.sort();
    Ok(paths)
}

/// The prefix, where the programs also lie and run.
struct Folder(PathBuf);

impl Folder {
    fn install() -> Result<Self> {
        let prefix = target_dir().join("c/check");
        if prefix.exists() {
            fs::remove_dir_all(&prefix)?;
        }
        // Cargo leaves libraries here when it builds them for a test.
        install::copy(&target_dir().join("debug/deps"), &prefix, &prefix, Path::new("lib"))?;
        Ok(Self(prefix))
    }

    fn pkg_config(&self, args: &[&str]) -> Result<Vec<String>> {
        let mut command = Command::new("pkg-config");
        command.env("PKG_CONFIG_PATH", self.0.join("lib/pkgconfig")).args(args).arg("tansy");
        // A space within a path comes escaped.
        let words = output_of(&mut command)?.replace("\\ ", "\0");
        Ok(words.split_whitespace().map(|word| word.replace('\0', " ")).collect())
    }

    /// Returns the command that runs the program: under Valgrind, if it links the shared library.
    fn build(
        &self,
        language: [&str; 2],
        sources: &[PathBuf],
        name: &str,
        link: Link,
    ) -> Result<Command> {
        let program = self.0.join(format!("{name}-{link:?}").to_lowercase());
        let mut compiler = Command::new(language[0]);
        compiler
            .args([language[1], "-g", "-O1"])
            .args(WARNINGS)
            .args(sources)
            .arg("-o")
            .arg(&program);
        compiler.args(self.pkg_config(&["--cflags"])?);
        match link {
            Link::Shared => compiler.args(self.pkg_config(&["--libs"])?),
            Link::Archive => compiler
                .arg(
                    Path::new(&self.pkg_config(&["--variable=libdir"])?.join(" "))
                        .join("libtansy_c.a"),
                )
                .args(["-Wl,--gc-sections", "-Wl,--as-needed"])
                .args(self.pkg_config(&["--static", "--libs"])?),
            Link::Static => compiler
                .args(["-static", "-Wl,--gc-sections"])
                .args(self.pkg_config(&["--static", "--libs"])?),
        };
        step(&format!("build {name}, linked {link:?}").to_lowercase(), &mut compiler)?;

        let mut command = Command::new(&program);
        command.env_remove("LD_LIBRARY_PATH");
        if link == Link::Shared {
            command = Command::new("valgrind");
            command.args(["--quiet", "--error-exitcode=1", "--leak-check=full"]);
            // Rust keeps a pointer into the middle of its record of the main thread.
            command.args(["--errors-for-leak-kinds=definite", "--show-leak-kinds=definite"]);
            command.arg(&program).env("LD_LIBRARY_PATH", self.0.join("lib"));
        }
        command.current_dir(&self.0);
        Ok(command)
    }

    fn filter(&self, what: &str, command: &mut Command, from: &str, to: &str) -> Result<()> {
        step(
            what,
            command.stdin(File::open(self.0.join(from))?).stdout(File::create(self.0.join(to))?),
        )
    }
}
