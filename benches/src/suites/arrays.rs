//! Arrays of numbers, dense and sparse, beside pcodec.

use anyhow::Result;
use tansy::{Context, Options};

use super::Suite;
use crate::{
    Setup,
    arrays::{Array, seeded},
    coder::{Frames, Messages},
    comparison::{Case, Comparison, Figures},
    race::Contender,
    table::{Cell, Table},
};

pub const DENSE: Suite = Suite {
    name: "arrays",
    about: "arrays, with their type and shape and as bare bytes",
    run: dense,
};

pub const SPARSE: Suite =
    Suite { name: "sparse", about: "sparse arrays and long runs, as bare bytes", run: sparse };

// The contenders of `arrays`, in order.
const TOLD: usize = 0;
const AUTO: usize = 1;
const UNCHECKED: usize = 2;
const PCO: usize = 3;

fn tansy<'a>(
    context: &str,
    checksum: bool,
    setup: &Setup,
    array: &'a Array,
) -> Result<Contender<'a>> {
    let options = Options::new().context(context.parse::<Context>()?).checksum(checksum);
    let (frames, bytes) = (Frames::with_options(options, setup.backend, 1), &array.input.bytes);
    Ok(Contender::new(context, Messages::new(frames, bytes, bytes.len())))
}

/// Every contender's figures, for each array and as means over all of them.
struct Results<'a> {
    rows: Vec<(&'a Array, Vec<Figures>)>,
    means: Vec<Figures>,
    rounds: usize,
}

impl<'a> Results<'a> {
    fn race(
        setup: &Setup,
        arrays: &'a [Array],
        contenders: impl Fn(&'a Array) -> Result<Vec<Contender<'a>>>,
    ) -> Result<Self> {
        let case = |array: &'a Array| Ok(Case::of_bytes(&array.input, contenders(array)?));
        let cases = arrays.iter().map(case).collect::<Result<_>>()?;
        let mut comparison = Comparison { speed_unit: "MB/s", cases };
        let rounds = comparison.race(setup.effort)?;

        let cases = &comparison.cases;
        let contenders = || 0..cases[0].contenders.len();
        let figures = |case: &Case| contenders().map(|index| case.figures(index)).collect();
        let mean = |index| {
            let all: Vec<_> = cases.iter().map(|case| case.figures(index)).collect();
            Figures::geometric_mean(&all)
        };
        let rows = arrays.iter().zip(cases.iter().map(figures)).collect();
        Ok(Self { rows, means: contenders().map(mean).collect(), rounds })
    }

    /// A table whose rows are an array's name and then `cells`. The means' row has no array.
    fn table(
        &self,
        setup: &Setup,
        columns: &[(&'static str, &str)],
        cells: impl Fn(Option<&Array>, &[Figures]) -> Vec<Cell>,
    ) -> Table {
        let mut table = Table::new(&[&[("input", "input")], columns].concat());
        let row = |name: &str, cells| [vec![name.into()], cells].concat();
        for (array, figures) in &self.rows {
            table.row(row(&array.input.name, cells(Some(array), figures)));
        }
        table.summary_row(row("geometric mean", cells(None, &self.means)));
        table.fact("rounds", self.rounds).fact("backend", setup.backend.to_string().as_str())
    }

    /// Names the arrays whose `ratio` is above 1.
    fn losses(&self, peer: &str, ratio: impl Fn(&[Figures]) -> f64) -> String {
        let all = self.rows.iter().map(|(array, figures)| (&array.input.name, ratio(figures)));
        let lost = all.filter(|&(_, ratio)| ratio > 1.0);
        let lost: Vec<_> = lost.map(|(name, ratio)| format!("{name} ({ratio:.4})")).collect();
        format!(
            "Larger than {peer}: {}.",
            if lost.is_empty() { "none".into() } else { lost.join(", ") }
        )
    }
}

/// An array's size in bytes. Means of sizes say nothing, so they are left out.
fn size(array: Option<&Array>, figures: Option<&Figures>) -> Cell {
    array.and(figures).map(|figures| figures.size as usize).into()
}

fn dense(setup: &Setup) -> Result<Vec<Table>> {
    let arrays = setup.arrays(seeded::dense)?;
    let results = Results::race(setup, &arrays, |array| {
        let told = array.context();
        let contenders = [
            Some(tansy(&told, true, setup, array)),
            Some(tansy("auto", true, setup, array)),
            Some(tansy(&told, false, setup, array)),
            #[cfg(feature = "peers")]
            setup.peers.then(|| crate::peers::pco::numbers(array)),
        ];
        contenders.into_iter().flatten().collect()
    })?;
    Ok(vec![dense_sizes(setup, &results), dense_speeds(setup, &results)])
}

fn dense_sizes(setup: &Setup, results: &Results) -> Table {
    let columns = [
        ("context", "context"),
        ("input_bytes", "input bytes"),
        ("bytes", "told"),
        ("auto_bytes", "auto"),
        ("pco_bytes", "pco"),
        ("auto_ratio", "auto / told"),
        ("size_ratio", "told / pco"),
    ];
    let table = results.table(setup, &columns, |array, of| {
        vec![
            array.map(|array| Cell::Text(array.context())).into(),
            array.map(|array| array.input.bytes.len()).into(),
            size(array, of.get(TOLD)),
            size(array, of.get(AUTO)),
            size(array, of.get(PCO)),
            Cell::Real(of[AUTO].size / of[TOLD].size, 4),
            of.get(PCO).map(|pco| Cell::Real(of[TOLD].size / pco.size, 4)).into(),
        ]
    });
    let table = table.note("Sizes are in bytes. Tansy's are whole frames with checksums.");
    if setup.peers {
        table.note(results.losses("pco", |of| of[TOLD].size / of[PCO].size))
    } else {
        table
    }
}

fn dense_speeds(setup: &Setup, results: &Results) -> Table {
    let columns = [
        ("encode", "told encode"),
        ("decode", "decode"),
        ("auto_encode", "auto encode"),
        ("auto_decode", "decode"),
        ("pco_encode", "pco encode"),
        ("pco_decode", "decode"),
        ("encode_ratio", "encode x"),
        ("decode_ratio", "decode x"),
        ("unchecked_encode_ratio", "no checksum: encode x"),
        ("unchecked_decode_ratio", "decode x"),
    ];
    let table = results.table(setup, &columns, |_, of| {
        let speeds = |index| of.get(index).map(|one: &Figures| [one.encode, one.decode]);
        let ratios = |index: usize| {
            of.get(PCO).map(|pco| [of[index].encode / pco.encode, of[index].decode / pco.decode])
        };
        let pairs = [
            (speeds(TOLD), 0),
            (speeds(AUTO), 0),
            (speeds(PCO), 0),
            (ratios(TOLD), 2),
            (ratios(UNCHECKED), 2),
        ];
        let cells = |(pair, decimals): (Option<[f64; 2]>, _)| {
            [0, 1].map(|way| pair.map(|pair| Cell::Real(pair[way], decimals)).into())
        };
        pairs.into_iter().flat_map(cells).collect()
    });
    let table = table.note("Speeds are in MB/s, and Tansy's include the checksum.");
    if setup.peers { table.note("x is Tansy's speed when told, divided by pco's.") } else { table }
}

fn sparse(setup: &Setup) -> Result<Vec<Table>> {
    let arrays = setup.arrays(seeded::sparse)?;
    let results = Results::race(setup, &arrays, |array| {
        let contenders = [
            Some(tansy("auto", true, setup, array)),
            #[cfg(feature = "peers")]
            setup.peers.then(|| crate::peers::zstd_frames::level1(&array.input.bytes)),
            #[cfg(feature = "peers")]
            setup.peers.then(|| crate::peers::pco::numbers(array)),
        ];
        contenders.into_iter().flatten().collect()
    })?;

    let over_better = |of: &[Figures]| of[0].size / of[1].size.min(of[2].size);
    let columns = [
        ("bytes", "tansy"),
        ("zstd_bytes", "zstd -1"),
        ("pco_bytes", "pco"),
        ("size_ratio", "tansy / smaller"),
        ("encode", "encode MB/s"),
        ("decode", "decode MB/s"),
        ("zstd_encode", "zstd encode"),
        ("zstd_decode", "decode"),
        ("pco_encode", "pco encode"),
        ("pco_decode", "decode"),
    ];
    let table = results.table(setup, &columns, |array, of| {
        let mut cells: Vec<_> = (0..3).map(|index| size(array, of.get(index))).collect();
        cells.push((setup.peers && array.is_some()).then(|| Cell::Real(over_better(of), 4)).into());
        for one in (0..3).map(|index| of.get(index)) {
            let speeds = [one.map(|one| one.encode), one.map(|one| one.decode)];
            cells.extend(speeds.map(|speed| speed.map(|speed| Cell::Real(speed, 0)).into()));
        }
        cells
    });
    let table = table.note("Tansy gets bare bytes and the context auto, and writes checksums.");
    Ok(vec![if setup.peers { table.note(results.losses("a peer", over_better)) } else { table }])
}
