//! The other end of the link: checks each image on an emulated board, and prints what it takes.

mod emulator;
mod image;
mod local;
mod trace;

use std::{env, path::Path};

use anyhow::{Context, Result, bail, ensure};
use firmware::BATCH_LEN;

use emulator::{Board, Run};
use image::Sizes;
use local::{CODERS, Coder};

/// A batch of readings, or a packet.
type Message = Vec<u8>;

/// This whole image must fit in so much, with its stack.
const BUDGET: (&str, Sizes) = ("binary-send", Sizes { flash: 8 << 10, ram: 1 << 10 });

fn main() -> Result<()> {
    let args: Vec<_> = env::args().skip(1).collect();
    let [target, folder, qemu] = &args[..] else {
        bail!("usage: firmware-host TARGET FOLDER_OF_IMAGES QEMU")
    };
    let bench = Bench {
        board: Board::for_target(target)?,
        folder: Path::new(folder),
        qemu: Path::new(qemu),
    };

    println!("\nEmulated {}. Sizes are in bytes, and a reading is one byte.\n", bench.board.name);
    println!("| Image | Flash | Static RAM | Stack | Instructions a reading | Bits a reading |");
    println!("|---|--:|--:|--:|--:|--:|");
    let batches = trace::sensor();
    let uncoded = bench.run("uncoded", &batches)?;
    ensure!(uncoded.answers == batches, "the link changes the readings");
    bench.report("uncoded", &uncoded, &uncoded.answers)?;
    for coder in &CODERS {
        bench.check(coder).with_context(|| format!("the {} coder failed", coder.name))?;
    }
    Ok(())
}

/// A board, the folder of the images that were built for it, and the program that emulates it.
struct Bench<'a> {
    board: Board,
    folder: &'a Path,
    qemu: &'a Path,
}

impl Bench<'_> {
    fn check(&self, coder: &Coder) -> Result<()> {
        let mut runs = self.both_ways(coder, &trace::sensor())?;
        // Noise takes the rare paths, which may need more stack.
        for (run, noisy) in runs.iter_mut().zip(self.both_ways(coder, &trace::noise())?) {
            run.stack = run.stack.max(noisy.stack);
        }
        let packets = &runs[0].answers;
        coder.images().iter().zip(&runs).try_for_each(|(name, run)| self.report(name, run, packets))
    }

    /// Runs the board as the sender and then as the receiver, with the host at the other end.
    fn both_ways(&self, coder: &Coder, batches: &[Message]) -> Result<[Run; 2]> {
        let [send, receive] = coder.images();
        let sender = self.run(&send, batches)?;
        let decoded =
            coder.receive(&sender.answers).context("cannot decode the board's packets")?;
        ensure!(decoded == batches, "the host decodes other readings than the board was given");

        let packets = coder.send(batches)?;
        ensure!(packets == sender.answers, "the board and the host write different packets");
        let receiver = self.run(&receive, &packets)?;
        ensure!(receiver.answers == batches, "the board decodes other readings than the host sent");
        Ok([sender, receiver])
    }

    fn run(&self, name: &str, messages: &[Message]) -> Result<Run> {
        let run = emulator::run(self.qemu, self.board, &self.folder.join(name), messages);
        run.with_context(|| format!("cannot run {name}"))
    }

    /// Prints an image's row, and holds it to its budget.
    fn report(&self, name: &str, run: &Run, packets: &[Message]) -> Result<()> {
        let (Sizes { flash, ram }, stack) = (Sizes::of(&self.folder.join(name))?, run.stack);
        let readings = (packets.len() * BATCH_LEN) as f64;
        let instructions = run.instructions as f64 / readings;
        let bits = 8.0 * packets.concat().len() as f64 / readings;
        println!("| `{name}` | {flash} | {ram} | {stack} | {instructions:.0} | {bits:.2} |");

        let (budgeted, most) = BUDGET;
        ensure!(
            name != budgeted || flash <= most.flash && ram + stack <= most.ram,
            "{name} must fit in {} bytes of flash and {} of RAM, stack included",
            most.flash,
            most.ram
        );
        Ok(())
    }
}
