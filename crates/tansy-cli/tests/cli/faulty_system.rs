//! File systems that fail late or lack a feature, as `faulty_system.c` plays them.

use std::fs;

use crate::support::{Folder, Outcome};

#[test]
fn no_data_is_lost() {
    let build = Folder::with(&[("faulty.c", include_bytes!("faulty_system.c"))]);
    build.shell("cc -shared -fPIC -o faulty.so faulty.c").exits(0, "");
    let run = |fault: &str, arguments: &str, code: i32, message: &str| {
        let folder = Folder::with(&[("a", b"one")]);
        let mut command = folder.command(arguments);
        command.env("LD_PRELOAD", build.path("faulty.so")).env("FAULT", fault);
        command.output().unwrap().exits(code, message);
        folder
    };

    for arguments in ["a", "--rm a", "-c a"] {
        assert_eq!(run("close", arguments, 1, "quota exceeded").names(), ["a"]);
    }
    assert_eq!(run("file-sync", "--rm a", 1, "a.ans: Input/output error").names(), ["a"]);
    assert_eq!(run("folder-sync", "--rm a", 1, "Input/output error").names(), ["a", "a.ans"]);
    let grown = run("growth", "--rm a", 1, "a: not removed, since it changed");
    assert_eq!(fs::read_to_string(grown.path("a")).unwrap(), "one more");

    for lack in ["no-exclusive-rename", "no-exclusive-rename no-links"] {
        let folder = run(lack, "--rm a", 0, "");
        assert_eq!(folder.names(), ["a.ans"]);
        assert_eq!(folder.decode("a.ans"), b"one");
        let folder = run(&format!("{lack} newcomer"), "--rm a", 1, "a.ans: already exists");
        assert_eq!(folder.names(), ["a", "a.ans"]);
        assert_eq!(folder.read("a.ans"), b"newcomer");
    }
}
