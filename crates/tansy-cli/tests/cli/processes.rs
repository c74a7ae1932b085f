//! What happens while the binary runs: signals, pipes, terminals and memory.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{self, OpenptFlags};

use crate::support::{Folder, Outcome, PATIENCE, noise, skewed};

/// Starts compressing a pipe to `out` with the given `env` options, and waits for the temporary file.
fn start_writing(folder: &Folder, signal_options: &str) -> Child {
    let script = format!("umask 0; exec env {signal_options} \"$TANSY\" compress -o out");
    let mut child = folder.script(&script).stdin(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"one").unwrap();
    wait_until(|| !folder.names().is_empty() || child.try_wait().unwrap().is_some());
    assert_eq!(folder.names().len(), 1);
    child
}

#[test]
fn a_signal_leaves_no_file() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        // Ctrl-C reaches a whole pipeline, so the input may end at the same moment.
        for input_ends in [false, true] {
            let folder = Folder::with(&[]);
            let mut child = start_writing(&folder, "--default-signal");
            let stdin = child.stdin.take();
            kill_process(Pid::from_child(&child), signal).unwrap();
            let _still_open = stdin.filter(|_| !input_ends);
            assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
            assert_eq!(folder.names(), [""; 0]);
        }
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = Folder::with(&[]);
    let child = start_writing(&folder, "--ignore-signal=HUP");
    kill_process(Pid::from_child(&child), Signal::HUP).unwrap();
    child.wait_with_output().unwrap().succeeds();
    assert_eq!(folder.decode("out"), b"one");
}

#[test]
fn unfinished_output_is_private_and_replaces_no_newcomer() {
    let folder = Folder::with(&[]);
    let child = start_writing(&folder, "");
    assert_eq!(folder.mode(&folder.names()[0]), 0o600);
    folder.write("out", b"newcomer");
    child.wait_with_output().unwrap().exits(1, "tansy: out: already exists");
    assert_eq!(folder.read("out"), b"newcomer");
    assert_eq!(folder.names(), ["out"]);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let data = noise(1 << 20);
    let folder = Folder::with(&[("a", &data), ("a.ans", &tansy::compress(&data))]);
    let closed = || io::pipe().unwrap().1;
    for command in ["compress -c a a", "decompress -c a.ans", "info a.ans", "completions zsh"] {
        folder.command(command).stdout(closed()).output().unwrap().succeeds();
    }
    folder.command("test a.ans a").stdout(closed()).output().unwrap().exits(1, "a: not a Tansy");
    folder.command("test a").stderr(closed()).output().unwrap().exits(1, "");
}

#[test]
fn each_block_is_handed_on_as_it_arrives() {
    let folder = Folder::with(&[]);
    let mut child = folder.command("decompress -T2").stdin(Stdio::piped()).spawn().unwrap();
    let mut stdout = child.stdout.take().unwrap();
    let (send, arrived) = mpsc::channel();
    thread::spawn(move || {
        let mut word = [0; 3];
        while stdout.read_exact(&mut word).is_ok() && send.send(word).is_ok() {}
    });
    let mut writer = tansy::Writer::new(child.stdin.take().unwrap(), tansy::Options::new());
    for word in [b"one", b"two"] {
        writer.write_all(word).and_then(|()| writer.flush()).unwrap();
        assert_eq!(arrived.recv_timeout(PATIENCE), Ok(*word));
    }
    drop(writer.finish().unwrap());
    child.wait_with_output().unwrap().succeeds();
}

#[test]
fn compressed_data_stays_off_terminals() {
    let controller = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    pty::unlockpt(&controller).unwrap();
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY;
    let terminal = || File::from(pty::ioctl_tiocgptpeer(&controller, flags).unwrap());
    let folder = Folder::with(&[("a", b"one"), ("a.ans", &tansy::compress(b"one"))]);
    let on_terminal = |arguments| folder.command(arguments).stdout(terminal()).output().unwrap();

    on_terminal("compress -c a").exits(1, "will not write compressed data to a terminal");
    on_terminal("compress -cf a").succeeds();
    on_terminal("decompress -c a.ans").succeeds();
    folder.command("").stdin(terminal()).output().unwrap().exits(2, "Usage:");
    on_terminal("").exits(1, "will not write compressed data to a terminal");
    for command in ["decompress", "test", "info", "-d", "-t"] {
        let run = folder.command(command).stdin(terminal()).output().unwrap();
        run.exits(1, "will not read compressed data from a terminal");
    }
}

pub fn assert_little_memory(child: &Child) {
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    let kib: u64 = peak.trim_end_matches("kB").trim().parse().unwrap();
    assert!(kib <= 64 << 10, "{kib} KiB");
}

#[test]
fn a_long_stream_takes_little_memory() {
    const PIECES: usize = 40;
    let (folder, piece) = (Folder::with(&[]), [skewed(1 << 20), noise(3 << 20)].concat());
    let start = |arguments, stdin: Stdio| folder.command(arguments).stdin(stdin).spawn().unwrap();
    let mut compress = start("compress -T64", Stdio::piped());
    let mut decompress = start("decompress -T64", compress.stdout.take().unwrap().into());
    let mut stdout = decompress.stdout.take().unwrap();
    let received = thread::spawn(move || io::copy(&mut stdout, &mut io::sink()).unwrap());

    (0..PIECES).for_each(|_| compress.stdin.as_mut().unwrap().write_all(&piece).unwrap());
    for child in [&compress, &decompress] {
        assert_little_memory(child);
    }
    for child in [compress, decompress] {
        child.wait_with_output().unwrap().succeeds();
    }
    assert_eq!(received.join().unwrap(), (PIECES * piece.len()) as u64);
}

#[test]
fn process_1_exits_on_a_signal() {
    const ISOLATED: &str = "exec unshare --map-root-user --pid --fork";
    let folder = Folder::with(&[]);
    if !folder.shell(&format!("{ISOLATED} true")).status.success() {
        return eprintln!("skipped: this system gives us no process namespace");
    }
    for arguments in ["-o out", "-c"] {
        let script = format!("{ISOLATED} \"$TANSY\" {arguments} >/dev/null");
        let mut child = folder.script(&script).stdin(Stdio::piped()).spawn().unwrap();
        // More than a pipe holds, so the command is at work when this returns.
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&noise(2 << 20)).unwrap();
        let children = fs::read_to_string(format!("/proc/{0}/task/{0}/children", child.id()));
        let tansy = Pid::from_raw(children.unwrap().trim().parse().unwrap()).unwrap();
        kill_process(tansy, Signal::TERM).unwrap();
        wait_until(|| child.try_wait().unwrap().is_some());
        child.wait_with_output().unwrap().exits(143, "");
        assert_eq!(folder.names(), [""; 0]);
    }
}

fn wait_until(mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < PATIENCE);
        thread::sleep(Duration::from_millis(2));
    }
}

/// Waits until the process sleeps or has ended.
fn wait_until_idle(child: &Child) {
    let stat = || fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
    wait_until(|| stat().rsplit(") ").next().unwrap().starts_with(['S', 'Z']));
}

#[test]
fn a_non_blocking_input_is_waited_for() {
    let (reader, mut writer) = io::pipe().unwrap();
    rustix::io::ioctl_fionbio(&reader, true).unwrap();
    let folder = Folder::with(&[]);
    let child = folder.command("compress").stdin(reader).spawn().unwrap();
    wait_until_idle(&child);
    writer.write_all(b"one").unwrap();
    drop(writer);
    assert_eq!(tansy::decompress(&child.wait_with_output().unwrap().succeeds()).unwrap(), b"one");
}

#[test]
fn a_non_blocking_output_is_waited_for() {
    let folder = Folder::with(&[("a.ans", &tansy::compress(&noise(1 << 20)))]);
    for arguments in ["-dc a.ans", "info a.ans", "--help", "tables 4000 4000 --format csv"] {
        let (mut reader, mut writer) = io::pipe().unwrap();
        rustix::io::ioctl_fionbio(&writer, true).unwrap();
        let filled: usize = std::iter::from_fn(|| writer.write(&[0; 4096]).ok()).sum();
        let child = folder.command(arguments).stdout(writer).spawn().unwrap();
        wait_until_idle(&child);
        let mut received = Vec::new();
        reader.read_to_end(&mut received).unwrap();
        child.wait_with_output().unwrap().succeeds();
        assert!(received[filled..] == folder.run(arguments).succeeds(), "{arguments}");
    }
}
