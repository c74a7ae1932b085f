//! Runs an image under QEMU, and talks to it over the link of `board.rs`.

use std::{
    io::{self, Read, Write},
    iter,
    path::Path,
    process::{Child, Command, Stdio},
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

use anyhow::{Context, Result, bail, ensure};

use crate::Message;

/// An answer takes milliseconds, so one that takes this long will never come.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Clone, Copy)]
pub struct Board {
    pub name: &'static str,
    machine: &'static str,
    clock_mhz: u64,
}

impl Board {
    pub fn for_target(target: &str) -> Result<Self> {
        Ok(match target {
            "thumbv6m-none-eabi" => Self { name: "Cortex-M0", machine: "microbit", clock_mhz: 16 },
            "thumbv7em-none-eabihf" => {
                Self { name: "Cortex-M4F", machine: "netduinoplus2", clock_mhz: 168 }
            }
            _ => bail!("no board runs {target}"),
        })
    }
}

/// What an image answered, and what that took.
pub struct Run {
    pub answers: Vec<Message>,
    pub instructions: u64,
    /// In bytes.
    pub stack: u64,
}

/// Gives `image` the `messages`, each only after it has answered the one before.
pub fn run(qemu: &Path, board: Board, image: &Path, messages: &[Message]) -> Result<Run> {
    let mut emulator = Emulator::start(qemu, board, image)?;
    let mut input = emulator.process.stdin.take().context("no pipe to the emulator")?;
    let mut answers = Vec::new();
    for message in messages {
        let sent = input.write_all(&[&[u8::try_from(message.len())?], &message[..]].concat());
        // If the firmware has stopped, reading tells why.
        answers.push(emulator.read()?);
        sent?;
    }
    drop(input);
    let (ticks, stack) = (emulator.read_figure()?, emulator.read_figure()?);
    ensure!(ticks != u32::MAX.into(), "the run is too long for the board's clock");
    let status = emulator.process.wait()?;
    ensure!(status.success(), "the firmware ended with {status}");
    Ok(Run { answers, instructions: ticks * 1000 / board.clock_mhz, stack })
}

struct Emulator {
    process: Child,
    messages: mpsc::Receiver<Message>,
}

impl Emulator {
    fn start(qemu: &Path, board: Board, image: &Path) -> Result<Self> {
        let mut command = Command::new(qemu);
        command.args(["-machine", board.machine, "-kernel"]).arg(image);
        command.args(["-display", "none", "-monitor", "none", "-serial", "none"]);
        command.args(["-semihosting-config", "enable=on,target=native"]);
        // The board's time then moves by one nanosecond for each instruction, and by nothing else.
        command.args(["-icount", "shift=0,sleep=off"]);
        let process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut process = process.with_context(|| format!("cannot start {}", qemu.display()))?;

        // A pipe cannot be read with a time limit, but a channel can.
        let mut output = process.stdout.take().context("no pipe from the emulator")?;
        let (sender, messages) = mpsc::channel();
        thread::spawn(move || {
            iter::from_fn(|| read_message(&mut output).ok()).try_for_each(|it| sender.send(it))
        });
        Ok(Self { process, messages })
    }

    fn read(&mut self) -> Result<Message> {
        match self.messages.recv_timeout(PATIENCE) {
            Ok(message) => Ok(message),
            Err(RecvTimeoutError::Timeout) => bail!("no answer in {PATIENCE:?}"),
            Err(RecvTimeoutError::Disconnected) => {
                let status = self.process.wait()?;
                bail!("it stopped early, with {status} (an error is 1, and a panic 101)")
            }
        }
    }

    fn read_figure(&mut self) -> Result<u64> {
        let bytes = self.read()?[..].try_into().context("an answer that nothing asked for")?;
        Ok(u32::from_le_bytes(bytes).into())
    }
}

impl Drop for Emulator {
    fn drop(&mut self) {
        // It has ended already, unless the run failed.
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

fn read_message(output: &mut impl Read) -> io::Result<Message> {
    let mut len = [0];
    output.read_exact(&mut len)?;
    let mut message = vec![0; len[0].into()];
    output.read_exact(&mut message)?;
    Ok(message)
}
