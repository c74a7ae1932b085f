//! docs/format/static.md: plans, tables, the two streams, order-1 blocks and blocks of planes.

use std::collections::VecDeque;

use crate::input::{Input, Result, log2, require};

pub struct Table {
    pub precision: u64,
    pub frequencies: [u64; 256],
}

impl Table {
    pub fn read(input: &mut Input) -> Result<Self> {
        let precision = input.bits(4)?;
        require(precision <= 12, "the precision is over 12")?;
        let mut frequencies = [0; 256];
        let (mut order, mut next, mut sum) = (precision / 3, 0, 0);
        while sum < 1 << precision {
            let first = next + input.golomb(0)?;
            let count = input.golomb(1)? + 1;
            require(first + count <= 256, "a table lists a byte above 255")?;
            for pair in frequencies[first as usize..][..count as usize].chunks_mut(2) {
                let mut widths = Vec::new();
                for frequency in pair {
                    let (value, width) = input.golomb_and_width(order)?;
                    *frequency = value + 1;
                    sum += value + 1;
                    widths.push(width);
                }
                require(sum <= 1 << precision, "the frequencies sum to too much")?;
                order = (widths[0] + widths[widths.len() - 1]).saturating_sub(1) / 2;
            }
            next = first + count + 1;
        }
        input.padding()?;
        Ok(Self { precision, frequencies })
    }

    fn run_byte(&self) -> Option<u8> {
        self.frequencies.iter().position(|&f| f == 1 << self.precision).map(|byte| byte as u8)
    }

    /// The owner of a rANS slot, its start and its frequency.
    fn owner(&self, slot: u64) -> (u8, u64, u64) {
        let mut start = 0;
        for byte in 0..=255 {
            let frequency = self.frequencies[usize::from(byte)] << (12 - self.precision);
            if slot < start + frequency {
                return (byte, start, frequency);
            }
            start += frequency;
        }
        unreachable!("the frequencies sum to 4096")
    }
}

#[derive(Clone, Copy)]
pub struct Cell {
    pub owner: usize,
    pub count: u64,
    pub base: u64,
}

/// The tANS cells of frequencies that sum to a power of two.
pub fn cells(frequencies: &[u64]) -> Vec<Cell> {
    let size: u64 = frequencies.iter().sum();
    let step = (size / 2 + size / 8 + 3) | 1;
    let list = (0..frequencies.len()).flat_map(|symbol| vec![symbol; frequencies[symbol] as usize]);
    let mut owners = vec![0; size as usize];
    for (i, symbol) in (0..).zip(list) {
        owners[(i * step % size) as usize] = symbol;
    }
    let mut next_y = frequencies.to_vec();
    let cell = |owner: usize| {
        let y = next_y[owner];
        next_y[owner] += 1;
        let count = log2(size) - log2(y);
        Cell { owner, count, base: (y << count) - size }
    };
    owners.into_iter().map(cell).collect()
}

/// A payload of kind 2 (rans) or 3 (tans).
pub fn segmented(kind: u8, payload: &[u8], len: usize) -> Result<Vec<u8>> {
    let mut input = Input::new(payload);
    let cuts = input.golomb(0)?;
    require(cuts <= 1023, "too many cuts")?;
    let (mut segments, mut left, mut table, mut named) = (Vec::new(), len as u64, 0, 1);
    for _ in 0..cuts {
        let length = (input.golomb(6)? + 1) * 256;
        require(length < left, "the segments are too long")?;
        segments.push((length as usize, table as usize));
        left -= length;
        let back = input.golomb(0)?;
        require(back <= named, "a segment names no table")?;
        table = named - back;
        named += u64::from(back == 0);
    }
    segments.push((left as usize, table as usize));
    input.padding()?;
    let tables = (0..named).map(|_| Table::read(&mut input)).collect::<Result<Vec<_>>>()?;
    let segments: Vec<_> = segments.into_iter().map(|(len, table)| (len, &tables[table])).collect();
    if kind == 2 { rans_segments(input, &segments) } else { tans_segments(input, &segments) }
}

fn rans_segments(input: Input, segments: &[(usize, &Table)]) -> Result<Vec<u8>> {
    let mut sources = Vec::new();
    for &(len, table) in segments {
        let source = table.run_byte().map_or(Source::Coded(table), Source::Run);
        sources.extend(std::iter::repeat_n(source, len));
    }
    let n =
        sources.iter().rposition(|source| matches!(source, Source::Coded(_))).map_or(0, |i| i + 1);
    let mut bytes = match n {
        0 => input.end().map(|()| Vec::new())?,
        _ => rans_stream(input, n, 256, |earlier| sources[earlier.len()])?,
    };
    for source in &sources[n..] {
        if let Source::Run(byte) = source {
            bytes.push(*byte);
        }
    }
    Ok(bytes)
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Run(u8),
    Coded(&'a Table),
}

/// `source` says where the next byte comes from, given those before it.
fn rans_stream<'a>(
    mut input: Input,
    n: usize,
    most_lanes: usize,
    source: impl Fn(&[u8]) -> Source<'a>,
) -> Result<Vec<u8>> {
    let first_stage = input.bits(4)? as usize;
    require(1 << first_stage <= most_lanes, "too many lanes")?;
    let mut end = vec![n as u64];
    for k in 0..first_stage {
        let pair = 2 << k;
        let pairs =
            (end[k] / pair).checked_sub(input.golomb(1)?).ok_or("a stage's end is negative")?;
        end.push(pairs * pair);
    }
    let widths =
        (0..1 << first_stage).map(|_| Ok(input.bits(4)? + 12)).collect::<Result<Vec<_>>>()?;
    let mut states = widths
        .iter()
        .map(|&width| Ok((1 << width) + input.bits(width)?))
        .collect::<Result<Vec<u64>>>()?;
    input.padding()?;

    // Each word comes with whether it was put back.
    let mut words = VecDeque::new();
    while !input.rest().is_empty() {
        words.push_back((input.bits(16)?, false));
    }
    let mut bytes = Vec::new();
    for k in (0..=first_stage).rev() {
        while (bytes.len() as u64) < end[k] {
            let x = &mut states[bytes.len() % (1 << k)];
            bytes.push(match source(&bytes) {
                Source::Run(byte) => byte,
                Source::Coded(table) => {
                    let (byte, start, frequency) = table.owner(*x % 4096);
                    *x = *x / 4096 * frequency + *x % 4096 - start;
                    if *x < 4096 {
                        *x = *x * 65536 + words.pop_front().ok_or("no word is left")?.0;
                    }
                    byte
                }
            });
        }
        require(k < first_stage || words.len() <= 256, "too many words after the first stage")?;
        if k > 0 {
            for state in states[1 << (k - 1)..1 << k].iter().rev() {
                require(state - 4096 < 65536, "a state is too large to put back")?;
                words.push_front((state - 4096, true));
            }
        }
    }
    require(states[0] == 4096, "lane 0 does not end at 4096")?;
    require(words.iter().all(|&word| word == (0, true)), "a word is unread")?;
    Ok(bytes)
}

fn tans_segments(mut input: Input, segments: &[(usize, &Table)]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for &(m, table) in segments {
        if let Some(byte) = table.run_byte() {
            bytes.extend(vec![byte; m]);
            continue;
        }
        let cells = cells(&table.frequencies);
        let lanes = match m {
            0..1024 => 1,
            1024..8192 => 4,
            _ => 32 << input.bits(1)?,
        };
        let mut at = (0..lanes).map(|_| input.bits(table.precision)).collect::<Result<Vec<_>>>()?;
        for i in 0..m {
            let cell = cells[at[i % lanes] as usize];
            bytes.push(cell.owner as u8);
            if i + lanes < m {
                at[i % lanes] = cell.base + input.bits(cell.count)?;
            }
        }
    }
    input.end()?;
    Ok(bytes)
}

pub fn order1(payload: &[u8], len: usize) -> Result<Vec<u8>> {
    let mut input = Input::new(payload);
    let stripes = 1 << input.bits(3)?;
    let (mut owns, mut owners) = (Vec::new(), false);
    while owns.len() < 256 {
        let is_first_run = owns.is_empty() && !owners;
        let next = owns.len() as u64 + input.golomb(0)? + u64::from(!is_first_run);
        require(next <= 256, "a context is above 255")?;
        owns.resize(next as usize, owners);
        owners = !owners;
    }
    input.padding()?;

    let (mut tables, mut table_of, mut shared) = (Vec::new(), Vec::new(), None);
    for owner in owns {
        let number = if owner { tables.len() } else { *shared.get_or_insert(tables.len()) };
        if number == tables.len() {
            tables.push(Table::read(&mut input)?);
        }
        table_of.push(number);
    }
    let w = rans_stream(input, len, stripes, |w| {
        let context = w.len().checked_sub(stripes).map_or(0, |i| w[i]);
        Source::Coded(&tables[table_of[usize::from(context)]])
    })?;
    Ok((0..stripes).flat_map(|j| w.iter().skip(j).step_by(stripes)).copied().collect())
}

pub fn planes(payload: &[u8], len: usize, stride: usize) -> Result<Vec<u8>> {
    let mut input = Input::new(payload);
    let mut planes = Vec::new();
    for j in 0..stride {
        let plane_len = (j..len).step_by(stride).count();
        let (payload_len, kind) = (input.bits(22)? as usize, input.bits(2)? as u8);
        let payload = input.take(payload_len)?;
        planes.push(match kind {
            0 if payload_len == plane_len => payload.to_vec(),
            2 | 3 if payload_len < plane_len => segmented(kind, payload, plane_len)?,
            _ => return Err("a plane's kind or length is wrong"),
        });
    }
    input.end()?;
    Ok((0..len).map(|i| planes[i % stride][i / stride]).collect())
}
