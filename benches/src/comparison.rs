//! The usual table: several contenders on several inputs, with ratios and geometric means.

use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::{
    inputs::Input,
    race::{Contender, Effort},
    table::{Cell, Table},
};

/// An input whose entropy is above this share of its size is stored, which times `memcpy`.
const INCOMPRESSIBLE: f64 = 0.99;

/// One input and everyone who codes it. Each case of a table has the same contenders, Tansy first.
#[derive(Debug)]
pub struct Case<'a> {
    /// What the table calls the input.
    pub name: String,
    /// Its length in the unit of the speeds: bytes, bits or symbols.
    pub units: usize,
    /// Its size uncoded.
    pub raw_bytes: usize,
    /// The size that the excess is measured from.
    pub entropy_bytes: f64,
    /// The first is compared with each of the others.
    pub contenders: Vec<Contender<'a>>,
}

impl<'a> Case<'a> {
    /// A case that reads `input` as bytes.
    pub fn of_bytes(input: &Input, contenders: Vec<Contender<'a>>) -> Self {
        let (name, len) = (input.name.clone(), input.bytes.len());
        Self { name, units: len, raw_bytes: len, entropy_bytes: input.entropy_bytes(), contenders }
    }

    /// Whether an entropy coder has work to do here, so that the case belongs in a mean.
    pub(crate) fn counts(&self) -> bool {
        self.entropy_bytes > 0.0 && self.entropy_bytes <= INCOMPRESSIBLE * self.raw_bytes as f64
    }

    pub(crate) fn figures(&self, contender: usize) -> Figures {
        let best = self.contenders[contender].best;
        let speed = |time: Duration| self.units as f64 / time.as_secs_f64() / 1e6;
        let size = best.bytes as f64;
        let (encode, decode) = (speed(best.encode), speed(best.decode));
        Figures { size, over_entropy: size / self.entropy_bytes, encode, decode }
    }
}

/// A contender's results as plain numbers. Ratios of their geometric means are means of ratios.
#[derive(Clone, Copy)]
pub(crate) struct Figures {
    pub size: f64,
    pub over_entropy: f64,
    pub encode: f64,
    pub decode: f64,
}

impl Figures {
    pub fn geometric_mean(all: &[Self]) -> Self {
        let mean = |field: fn(&Self) -> f64| {
            (all.iter().map(|one| field(one).ln()).sum::<f64>() / all.len() as f64).exp()
        };
        Self {
            size: mean(|one| one.size),
            over_entropy: mean(|one| one.over_entropy),
            encode: mean(|one| one.encode),
            decode: mean(|one| one.decode),
        }
    }
}

/// A race that has not been run yet.
#[derive(Debug)]
pub struct Comparison<'a> {
    /// The name of a million units a second: `MB/s`, `Mbit/s` or `Msymbol/s`.
    pub speed_unit: &'static str,
    /// The inputs, in the table's order.
    pub cases: Vec<Case<'a>>,
}

impl Comparison<'_> {
    /// Runs the race. A round trip that fails ends it, with the input and the contender named.
    pub fn run(mut self, effort: Effort) -> Result<Table> {
        let rounds = self.race(effort)?;
        Ok(self.table().fact("rounds", rounds))
    }

    /// The race alone, for a suite with a table of its own. Returns the number of rounds.
    pub(crate) fn race(&mut self, effort: Effort) -> Result<usize> {
        ensure!(!self.cases.is_empty(), "no input suits this suite");
        let rounds = effort.repeat(|| {
            for Case { name, contenders, .. } in &mut self.cases {
                for one in contenders {
                    one.take_turn().with_context(|| format!("{} on {name}", one.name))?;
                }
            }
            Ok(())
        })?;
        Ok(rounds as usize)
    }

    /// A contender's geometric means over the cases that count, if any does.
    pub(crate) fn mean(&self, contender: usize) -> Option<Figures> {
        let counted = self.cases.iter().filter(|case| case.counts());
        let all: Vec<_> = counted.map(|case| case.figures(contender)).collect();
        (!all.is_empty()).then(|| Figures::geometric_mean(&all))
    }

    /// Says under `table` which cases the means leave out, if there are any.
    pub(crate) fn note_left_out(&self, table: Table) -> Table {
        if self.cases.iter().all(Case::counts) {
            return table;
        }
        table.note(format!(
            "The means leave out inputs whose entropy is 0, or over {:.0}% of their size.",
            100.0 * INCOMPRESSIBLE
        ))
    }

    fn table(&self) -> Table {
        let contenders = &self.cases[0].contenders;
        let has_peers = contenders.len() > 1;
        let speed = |direction| format!("{direction} {}", self.speed_unit);
        let mut table = Table::new(&[
            ("input", "input"),
            ("coder", "coder"),
            ("bytes", "bytes"),
            ("excess_percent", "excess %"),
            ("encode", &speed("encode")),
            ("decode", &speed("decode")),
            ("size_ratio", "size x"),
            ("encode_ratio", "encode x"),
            ("decode_ratio", "decode x"),
            ("in_mean", "in mean"),
        ]);
        let row =
            |input: &str, index: usize, of: &dyn Fn(usize) -> Figures, case: Option<&Case>| {
                let (first, this) = (of(0), of(index));
                let ratio =
                    |value, digits| Cell::from((index > 0).then_some(Cell::Real(value, digits)));
                vec![
                    input.into(),
                    contenders[index].name.as_str().into(),
                    case.map(|case| case.contenders[index].best.bytes).into(),
                    Cell::Real(100.0 * (this.over_entropy - 1.0), 2),
                    Cell::Real(this.encode, 0),
                    Cell::Real(this.decode, 0),
                    ratio(first.size / this.size, 4),
                    ratio(first.encode / this.encode, 2),
                    ratio(first.decode / this.decode, 2),
                    case.map(Case::counts).into(),
                ]
            };

        for case in &self.cases {
            for index in 0..contenders.len() {
                table.row(row(&case.name, index, &|index| case.figures(index), Some(case)));
            }
        }
        let means: Vec<_> = (0..contenders.len()).filter_map(|index| self.mean(index)).collect();
        for index in 0..means.len() {
            table.summary_row(row("geometric mean", index, &|index| means[index], None));
        }

        if has_peers {
            let first = &contenders[0].name;
            table = table.note(format!("x is the figure for {first} divided by that row's."));
        }
        self.note_left_out(table)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{coder::Frames, coder::Messages, race::Score};

    /// A million-byte case whose contenders scored these sizes and milliseconds.
    fn scored(entropy_bytes: f64, scores: [(usize, u64, u64); 2]) -> Case<'static> {
        let contenders = scores.map(|(bytes, encode, decode)| {
            let coder = Frames::new(tansy::Codec::Rans, tansy::Backend::SCALAR);
            let mut contender = Contender::new("coder", Messages::new(coder, &[], 1));
            let [encode, decode] = [encode, decode].map(Duration::from_millis);
            contender.best = Score { bytes, encode, decode };
            contender
        });
        let (units, raw_bytes) = (1_000_000, 1_000_000);
        Case {
            name: "input".into(),
            units,
            raw_bytes,
            entropy_bytes,
            contenders: contenders.into(),
        }
    }

    #[test]
    fn means_are_geometric_and_leave_out_stored_and_constant_inputs() {
        let cases = vec![
            scored(100.0, [(100, 1, 4), (100, 2, 2)]),
            scored(100.0, [(121, 1, 4), (484, 8, 18)]),
            scored(995_000.0, [(1_000_000, 1, 1), (1_000_000, 50, 50)]),
            scored(0.0, [(9, 1, 1), (90, 50, 50)]),
        ];
        let table = Comparison { speed_unit: "MB/s", cases }.table().to_json();
        for (row, key, expected) in [
            (0, "excess_percent", 10.0),
            (0, "encode", 1000.0),
            (0, "decode", 250.0),
            (1, "size_ratio", 0.5),
            (1, "encode_ratio", 4.0),
            (1, "decode_ratio", 1.5),
        ] {
            let found = table["summary"][row][key].as_f64().unwrap();
            assert!((found - expected).abs() < 1e-9, "{key} is {found}");
        }
        assert_eq!(table["rows"][4]["in_mean"], false);
        assert!(table["rows"][6]["excess_percent"].is_null());
    }
}
