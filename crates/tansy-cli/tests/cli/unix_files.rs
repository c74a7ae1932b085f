//! Links, devices, permissions and odd names.

use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::process::{Command, Output};
use std::time::{Duration, UNIX_EPOCH};

use crate::support::{Folder, Outcome, TANSY, noise};

impl Folder {
    /// A shell script in which `$TANSY` is the binary.
    pub fn script(&self, script: &str) -> Command {
        let mut command = self.program("sh");
        command.args(["-c", script]).env("TANSY", TANSY);
        command
    }

    pub fn shell(&self, script: &str) -> Output {
        self.script(script).output().unwrap()
    }

    pub fn mode(&self, name: &str) -> u32 {
        fs::metadata(self.path(name)).unwrap().mode() & 0o7777
    }

    fn set_mode(&self, name: &str, mode: u32) {
        fs::set_permissions(self.path(name), Permissions::from_mode(mode)).unwrap();
    }
}

#[test]
fn the_input_is_known_under_any_name() {
    let folder = Folder::with(&[("a", b"precious")]);
    fs::hard_link(folder.path("a"), folder.path("hard")).unwrap();
    symlink("a", folder.path("soft")).unwrap();
    for arguments in ["a -o hard", "a -o soft", "soft -o a", "-o a <a", "-c a >>a", "<a >>hard"] {
        let run = folder.shell(&format!("\"$TANSY\" compress -f {arguments}"));
        run.exits(1, "is the same file as the input");
        assert_eq!(folder.read("a"), b"precious", "{arguments}");
    }
    assert_eq!(folder.names(), ["a", "hard", "soft"]);
}

#[test]
fn only_a_link_that_the_user_names_is_followed() {
    let folder = Folder::with(&[("a", b"one"), ("other", b"old")]);
    for (link, target) in [("a.ans", "other"), ("link", "other"), ("dangling", "gone")] {
        symlink(target, folder.path(link)).unwrap();
    }
    folder.run("compress -f a").succeeds();
    assert_eq!([folder.decode("a.ans"), folder.read("other")], [b"one", b"old"]);
    folder.run("compress a -o link").exits(1, "link: already exists");
    folder.run("compress -f a -o link").succeeds();
    assert_eq!(folder.decode("other"), b"one");
    folder.run("compress -f a -o dangling").exits(1, "dangling: is a link to nothing");
}

/// Devices are reached through descriptors, so that a fault here could not replace one in `/dev`.
#[test]
fn devices_and_pipes_are_written_in_place() {
    let folder = Folder::with(&[("a", b"one")]);
    folder.shell("\"$TANSY\" compress a -o /dev/fd/3 3>/dev/null").succeeds();
    folder.shell("\"$TANSY\" compress </dev/null >/dev/null").succeeds();
    folder.shell("\"$TANSY\" compress a -o /dev/fd/1 >redirected").succeeds();
    assert_eq!(folder.decode("redirected"), b"one");

    let script =
        "mkfifo -m 600 fifo; \"$TANSY\" compress -f a -o fifo & timeout 60 cat fifo; wait $!";
    assert_eq!(folder.shell(script).succeeds(), tansy::compress(b"one"));
    assert!(fs::metadata(folder.path("fifo")).unwrap().file_type().is_fifo());
    assert_eq!(folder.mode("fifo"), 0o600);
}

#[test]
fn a_full_disk_is_an_error() {
    let data = noise(100_000);
    let folder = Folder::with(&[("a", &data), ("b.ans", &tansy::compress(&data))]);
    for command in ["compress -c a", "decompress -c b.ans", "info b.ans", "completions bash"] {
        let run = folder.shell(&format!("\"$TANSY\" {command} >/dev/full"));
        run.exits(1, "tansy: standard output: No space left on device\n");
    }
    for (command, output) in [("compress a", "a.ans"), ("decompress b.ans", "b")] {
        let run = folder.shell(&format!("ulimit -f 8; \"$TANSY\" {command}"));
        run.exits(1, &format!("tansy: {output}: File too large\n"));
    }
    assert_eq!(folder.names(), ["a", "b.ans"]);
}

#[test]
fn permissions_and_time_carry_over() {
    let folder = Folder::with(&[("a", b"one")]);
    let time = UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    File::open(folder.path("a")).unwrap().set_modified(time).unwrap();
    folder.set_mode("a", 0o4451);
    folder.run("compress a").succeeds();
    folder.run("decompress a.ans -o b").succeeds();
    for name in ["a.ans", "b"] {
        assert_eq!(folder.mode(name), 0o451);
        assert_eq!(fs::metadata(folder.path(name)).unwrap().modified().unwrap(), time);
    }
    folder.shell("umask 027; \"$TANSY\" compress -o new <a").succeeds();
    assert_eq!(folder.mode("new"), 0o640);
}

#[test]
fn missing_permission_is_an_error() {
    let folder = Folder::with(&[("secret", b"one"), ("a", b"two")]);
    // Root may read anything, so it runs a copy of the binary as an ordinary user.
    folder.shell("cp \"$TANSY\" tansy").succeeds();
    for (name, mode) in [("tansy", 0o755), ("secret", 0), ("a", 0o644), (".", 0o555)] {
        folder.set_mode(name, mode);
    }
    let mut command = folder.program(folder.path("tansy"));
    if rustix::process::geteuid().is_root() {
        command.uid(65534).gid(65534);
    }
    let run = command.args(["compress", "secret", "a"]).output().unwrap();
    folder.set_mode(".", 0o700);
    run.exits(1, "tansy: secret: Permission denied\ntansy: a.ans: Permission denied\n");
    assert_eq!(folder.names(), ["a", "secret", "tansy"]);
}

#[test]
fn any_name_works_and_is_shown_safely() {
    let longest = "n".repeat(251);
    for name in [&b"caf\xe9 \x1b[0m"[..], b"-f", b".hidden", b"a.tar.", longest.as_bytes()] {
        let (folder, packed) = (Folder::with(&[]), [name, b".ans"].concat());
        let (name, packed) = (OsStr::from_bytes(name), OsStr::from_bytes(&packed));
        folder.write(name, b"one");
        folder.command("compress --").arg(name).output().unwrap().succeeds();
        fs::remove_file(folder.path(name)).unwrap();
        folder.command("decompress --").arg(packed).output().unwrap().succeeds();
        assert_eq!(folder.read(name), b"one");
    }
    let run = Folder::with(&[]).command("test").arg(OsStr::from_bytes(b"\xe9\n")).output().unwrap();
    run.exits(1, r"tansy: \xe9\n: No such file");
    Folder::with(&[]).command("test").arg("").output().unwrap().exits(1, "tansy: '': No such file");
}

#[test]
fn rm_leaves_links_and_what_went_to_a_device() {
    let folder = Folder::with(&[("a", b"one")]);
    symlink("a", folder.path("link")).unwrap();
    folder.run("--rm link").exits(0, "link: not removed, since it is not a regular file");
    folder.shell("\"$TANSY\" --rm a -o /dev/fd/3 3>/dev/null").exits(0, "a: not removed");
    assert_eq!(folder.names(), ["a", "link", "link.ans"]);
}

/// A link stands in for a file system on which two names are one file.
#[test]
fn an_output_in_a_folder_replaces_no_earlier_one() {
    let folder = Folder::with(&[("a", b"one"), ("b", b"two")]);
    folder.shell("mkdir out && ln -s a.ans out/b.ans").succeeds();
    folder.run("-f --rm a b -o out").exits(1, "b: would overwrite the output of an earlier input");
    assert_eq!([folder.decode("out/a.ans"), folder.read("b")], [b"one", b"two"]);
}

#[test]
fn a_relative_name_works_where_the_absolute_one_is_too_long() {
    let step = "d".repeat(200);
    let script = format!(
        "for i in $(seq 25); do mkdir {step} && cd -P {step} || exit; done
         printf one >a && : >b && ln -s b link &&
         \"$TANSY\" --rm a && \"$TANSY\" -df a.ans -o link && cat b"
    );
    let folder = Folder::with(&[("a", b"one")]);
    assert_eq!(folder.shell(&script).exits(0, ""), b"one");

    let longest = format!("{}b", "./".repeat(2047));
    folder.run(&format!("a -o {longest}")).succeeds();
    assert_eq!(folder.decode("b"), b"one");
}
