//! The command line itself.

use tansy::{Backend, InstructionSet};

use crate::support::{Folder, Outcome};

#[test]
fn wrong_usage_exits_2_and_touches_nothing() {
    let folder = Folder::with(&[("a", b"one"), ("b", b"two")]);
    for (arguments, message) in [
        ("squash a", "unrecognized subcommand"),
        ("compress a b -o out", "-o takes one input"),
        ("compress a -c -o out", "cannot be used with"),
        ("compress a --codec zip", "possible values: auto, rans"),
        ("compress a --context order2", "none, order1, or stride:N"),
        ("compress a --context stride:0", "from 1 to 255"),
        ("compress a --context stride:256", "from 1 to 255"),
        ("compress a --context order1 --codec bits", "--codec bits has no contexts"),
        ("compress a --context stride:2 --bit-text", "--bit-text means --codec bits"),
        ("compress a --threads many", "--threads"),
        ("compress a --threads -1", "invalid value '-1'"),
        ("compress a --flush-every 0", "at least 1 byte"),
        ("compress a --flush-every 0.0K", "at least 1 byte"),
        ("compress a --flush-every -1", "expected a size"),
        ("compress a --flush-every word", "or use 'line'"),
        ("analyze a b --plot p.svg", "--plot takes one input"),
        ("analyze a --plot -", "--plot needs a file"),
        ("analyze a --limit 0", "at least 1 byte"),
        ("decompress a --max-output -1", "expected a size"),
        ("decompress a --max-output lots", "expected a size"),
        ("decompress a --max-output 99999999TB", "does not fit"),
        ("decompress a --offset -1", "expected a size"),
        ("decompress a --offset 0 --rm", "--rm cannot be used with --offset or --length"),
        ("-d a --length 1 --rm", "--rm cannot be used with --offset or --length"),
        ("a --offset 1", "--offset and --length need -d"),
        ("-dt a --length 1", "--offset and --length need -d"),
        ("completions cmd", "possible values: bash"),
    ] {
        assert_eq!(folder.run(arguments).exits(2, message), b"");
    }
    assert_eq!(folder.names(), ["a", "b"]);
}

#[test]
fn a_back_end_that_cannot_run_is_refused() {
    let folder = Folder::with(&[("a", b"one")]);
    let run =
        |name: &str| folder.command("compress a").env("TANSY_BACKEND", name).output().unwrap();
    run("mmx").exits(2, "TANSY_BACKEND=\"mmx\": unknown back end");
    let sets = [InstructionSet::Neon, InstructionSet::Avx2];
    let foreign = sets.into_iter().find(|&set| Backend::new(set).is_err()).unwrap();
    run(&foreign.to_string()).exits(2, &format!("cannot run the {foreign} back end"));
    assert_eq!(folder.names(), ["a"]);
    run("").succeeds();
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = Folder::with(&[]).run(&format!("completions {shell}")).succeeds();
        let script = String::from_utf8(script).unwrap();
        assert!(script.contains("decompress") && script.contains("max-output"), "{shell}");
    }
}
