//! One setting of the binary coder changed at a time, on several kinds of source.

use std::time::Duration;

use anyhow::Result;
use tansy::adaptive::{
    Bank,
    binary::{
        BankChoice, DynamicStates, Flushes, Settings,
        estimators::{Bayesian, BitEstimator, Decay, LastBatch, Pace, Paced, Window},
    },
};

use crate::{
    Setup,
    binary::{self, Binary},
    coder::Messages,
    published::unpack,
    race::{RoundTrip, timed},
    table::{Cell, Table},
};

/// The bytes of each column's source.
const LEN: usize = 1 << 15;

/// A row of the table, with a round trip for each column.
struct Trial<'a> {
    group: &'static str,
    name: String,
    trips: Vec<Box<dyn RoundTrip + 'a>>,
    sizes: Vec<usize>,
    changes: Option<f64>,
    /// The least time over all columns together, to encode and to decode.
    best: [Duration; 2],
}

struct Sweep<'a> {
    sources: &'a [Vec<u8>],
    trials: Vec<Trial<'a>>,
    group: &'static str,
    packets: &'static [usize],
}

impl<'a> Sweep<'a> {
    fn add<E, B>(&mut self, name: impl ToString, settings: Settings<B>, estimator: E)
    where
        E: BitEstimator + Copy + 'a,
        B: BankChoice + 'a,
    {
        let trip = |source: &'a Vec<u8>| -> Box<dyn RoundTrip + 'a> {
            let coder = Binary::<1, _, _>::new(settings, estimator).packets(self.packets);
            Box::new(Messages::new(coder, source, source.len()))
        };
        self.trials.push(Trial {
            group: self.group,
            name: name.to_string(),
            trips: self.sources.iter().map(trip).collect(),
            sizes: Vec::new(),
            changes: None,
            best: [Duration::MAX; 2],
        });
    }

    /// Adds an estimator under the default settings, and counts how often it changes the table.
    fn estimator(&mut self, name: impl ToString, start: impl BitEstimator + Copy + 'a) {
        self.add(name, Settings::new(), start);
        let (mut estimator, bits) = (start, unpack(&self.sources.concat()));
        let table = |bit: &bool| {
            estimator.update(*bit);
            (u32::from(estimator.probability_of_one()) + 256) / 512
        };
        let runs = bits.iter().map(table).collect::<Vec<_>>().chunk_by(u32::eq).count();
        if let Some(trial) = self.trials.last_mut() {
            trial.changes = Some(1000.0 * runs as f64 / bits.len() as f64);
        }
    }

    fn plan(&mut self) -> Result<()> {
        self.group = "estimator";
        self.estimator("decay 2 and 6 (default)", Decay::new());
        self.estimator("decay 2 and 7", Decay::<2, 7>::default());
        self.estimator("decay 3 and 8", Decay::<3, 8>::default());
        self.estimator("decay 5", Decay::<5, 5>::default());
        self.estimator("window 32", Window::<32>::new());
        self.estimator("window 128", Window::<128>::new());
        self.estimator("last batch 32", LastBatch::<32>::new());
        self.estimator("Bayesian", Bayesian::new());

        self.group = "interval";
        let paced = |pace| Paced::new(Decay::new(), pace);
        for interval in [8, 32, 128] {
            self.estimator(format!("every {interval}"), paced(Pace::every(interval)));
        }
        for tolerance in [16, 64] {
            let (demand, dynamic) = (Pace::on_demand(tolerance), Pace::dynamic(32, tolerance));
            self.estimator(format!("on demand, tolerance {tolerance}"), paced(demand));
            self.estimator(format!("dynamic to 32, tolerance {tolerance}"), paced(dynamic));
        }

        self.group = "states";
        for states in [8, 9, 10, 16, 32, 64, 128] {
            self.add(states, Settings::new().states(Bank::new(states)?), Decay::new());
        }

        let agreed = Settings::new().flushes(Flushes::Agreed).padded(false);
        (self.group, self.packets) = ("flush every 32", &[4]);
        self.flushed(agreed)?;
        (self.group, self.packets) = ("flush in bursts", &BURSTS);
        self.flushed(agreed)
    }

    fn flushed(&mut self, agreed: Settings) -> Result<()> {
        for states in [8, 32, 128] {
            self.add(format!("{states} states"), agreed.states(Bank::new(states)?), Decay::new());
        }
        let dynamic = agreed.states(DynamicStates::new());
        self.add("dynamic states", dynamic, Decay::new());
        self.add("the same, on demand", dynamic.flushes(Flushes::OnDemand), Decay::new());
        Ok(())
    }
}

/// Sixty packets of 32 bits, then four of 4096.
static BURSTS: [usize; 64] = {
    let mut packets = [4; 64];
    (packets[60], packets[61], packets[62], packets[63]) = (512, 512, 512, 512);
    packets
};

/// About `LEN` bytes, in evenly spaced chunks from each of `files`.
fn sample(files: &[&[u8]]) -> Vec<u8> {
    const CHUNK: usize = 1024;
    let chunks = (LEN / CHUNK).div_ceil(files.len().max(1));
    let spaced = |file: &&[u8]| -> Vec<u8> {
        let stride = file.len().div_ceil(CHUNK * chunks);
        file.chunks(CHUNK).skip(stride / 2).step_by(stride).flatten().copied().collect()
    };
    files.iter().flat_map(spaced).collect()
}

pub fn run(setup: &Setup) -> Result<Table> {
    let mut columns = vec![("group", "sweep"), ("setting", "setting")];
    columns.extend(["steady", "drifting", "switching"].map(|name| (name, name)));
    let mut sources = Vec::from(binary::sources(LEN).map(|source| source.bytes));
    for (column, is_bits) in [(("bit_files", "bit files"), true), (("others", "others"), false)] {
        let files = setup.inputs.iter().filter(|input| input.name.ends_with(".bits") == is_bits);
        let bytes = sample(&files.map(|input| &input.bytes[..]).collect::<Vec<_>>());
        if !bytes.is_empty() {
            columns.push(column);
            sources.push(bytes);
        }
    }
    columns.push(("changes", "table changes"));
    columns.extend([("encode", "encode Mbit/s"), ("decode", "decode Mbit/s")]);

    let mut sweep = Sweep { sources: &sources, trials: Vec::new(), group: "", packets: &[] };
    sweep.plan()?;
    let rounds = setup.effort.repeat(|| sweep.trials.iter_mut().try_for_each(Trial::take_turn))?;

    let mut table = Table::new(&columns);
    let bits: f64 = sources.iter().map(|source| 8.0 * source.len() as f64).sum();
    for trial in &sweep.trials {
        let mut cells = vec![trial.group.into(), trial.name.as_str().into()];
        let share = |(&size, source): (&usize, &Vec<u8>)| size as f64 / source.len() as f64;
        cells.extend(trial.sizes.iter().zip(&sources).map(|pair| Cell::Real(share(pair), 4)));
        cells.push(trial.changes.map(|changes| Cell::Real(changes, 0)).into());
        cells.extend(trial.best.map(|time| Cell::Real(bits / time.as_secs_f64() / 1e6, 0)));
        table.row(cells);
    }
    Ok(table
        .fact("rounds", rounds as usize)
        .note("Coded bits for each bit, under one context. Table changes are for 1000 bits.")
        .note("The inputs are sampled, about 32 KiB for each column. Flush rows are not padded."))
}

impl Trial<'_> {
    fn take_turn(&mut self) -> Result<()> {
        self.trips.iter_mut().for_each(|trip| trip.prepare());
        let encode;
        (self.sizes, encode) = timed(|| self.trips.iter_mut().map(|trip| trip.encode()).collect())?;
        let ((), decode) = timed(|| self.trips.iter_mut().try_for_each(|trip| trip.decode()))?;
        self.best = [self.best[0].min(encode), self.best[1].min(decode)];
        self.trips.iter().try_for_each(|trip| trip.verify())
    }
}
