//! A stream takes at most 64 MiB, however many threads are asked for.

use std::{fs, io::Read, iter};

use crate::support::{Folder, Outcome, noise, skewed};

const MIB: usize = 1 << 20;

/// Blocks that each fill other parts of a thread's scratch, and enough for every thread to meet all.
fn demanding_blocks() -> Vec<u8> {
    let (noise, skewed) = (noise(MIB), skewed(MIB));
    let pairs = || noise.iter().copied().zip(skewed.iter().map(|byte| byte - b'a'));
    let runs = |step: u8| {
        pairs().flat_map(move |(byte, rank)| iter::repeat_n(byte, 1 + usize::from(step * rank / 2)))
    };
    let sparse = |least| pairs().map(move |(byte, rank)| if rank >= least { byte } else { 0 });
    let decimals = noise.iter().flat_map(|&byte| (f32::from(byte) / 10.0).to_le_bytes());
    let blocks: [Vec<u8>; 7] = [
        runs(2).take(MIB).collect(),
        runs(3).take(MIB).collect(),
        runs(5).take(MIB).collect(),
        sparse(2).collect(),
        sparse(4).collect(),
        decimals.take(MIB).collect(),
        noise.clone(),
    ];
    blocks.concat().repeat(10)
}

/// The command's output, and the most bytes that it had resident while it wrote that.
fn watch(folder: &Folder, arguments: &str) -> (Vec<u8>, usize) {
    let mut child = folder.command(arguments).spawn().unwrap();
    let (mut output, mut peak) = (Vec::new(), None);
    while child.stdout.as_mut().unwrap().take(1 << 18).read_to_end(&mut output).unwrap() > 0 {
        // Once the process has ended, this line is gone.
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
        peak = peak.max(kib.map(|kib| kib.trim().parse::<usize>().unwrap() << 10));
    }
    child.wait_with_output().unwrap().succeeds();
    (output, peak.unwrap())
}

#[test]
fn no_choice_of_threads_takes_over_64_mib() {
    let data = demanding_blocks();
    let folder = Folder::with(&[("a", &data)]);
    let (none, order1) = ("--context none", "--context order1");
    let rans = |context| format!("{context} --codec rans");
    for options in [none, &rans(none), order1, &rans(order1), "--context stride:4", ""] {
        let (frame, writing) = watch(&folder, &format!("compress -T64 {options} -c a"));
        folder.write("a.ans", &frame);
        let (decoded, reading) = watch(&folder, "decompress -T64 -c a.ans");
        assert!(decoded == data, "{options}");
        assert!(writing.max(reading) <= 64 * MIB, "{options}: {writing} and {reading}");
    }
}
