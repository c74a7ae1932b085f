//! docs/format/latents.md: stored tables, lanes and streams.

use std::collections::VecDeque;

use tansy::rans::latents::Tables;

use crate::input::{Input, Result, log2, require};
use crate::seeded::{Random, latents};

struct Table {
    offset: i32,
    /// The escape's is the last.
    frequencies: Vec<u64>,
}

fn stored_tables(bytes: &[u8]) -> Result<Vec<Table>> {
    let (body, crc) = bytes.split_last_chunk::<4>().ok_or("no CRC")?;
    let mut input = Input::new(body);
    require(
        input.take(4)? == b"\xF5at\x01" && crc32fast::hash(body).to_le_bytes() == *crc,
        "magic or CRC",
    )?;
    let mut tables = Vec::new();
    for _ in 0..input.golomb(0)? {
        let (offset, mut order, mut frequencies) = (input.bits(32)? as i32, 0, Vec::new());
        for _ in 0..=input.golomb(0)? {
            frequencies.push(input.golomb(order)? + 1);
            order = log2(frequencies[frequencies.len() - 1]);
        }
        require(frequencies.iter().sum::<u64>() == 65536, "a table's sum")?;
        tables.push(Table { offset, frequencies });
    }
    input.end().map(|()| tables)
}

struct Lane {
    state: u64,
    words: VecDeque<u64>,
}

fn words(bytes: &[u8]) -> Result<VecDeque<u64>> {
    require(bytes.len().is_multiple_of(2), "half a word")?;
    Ok(bytes.chunks(2).map(|pair| u64::from(pair[0]) + 256 * u64::from(pair[1])).collect())
}

impl Lane {
    fn stored(bytes: &[u8]) -> Result<Self> {
        if bytes.is_empty() {
            return Ok(Self { state: 65536, words: VecDeque::new() });
        }
        let (state, rest) = bytes.split_at_checked(4 - bytes.len() % 2).ok_or("a short lane")?;
        require(state[0] != 0, "a state starts with 0")?;
        Ok(Self {
            state: state.iter().fold(0, |state, &byte| 256 * state + u64::from(byte)),
            words: words(rest)?,
        })
    }

    fn word(&mut self) -> Result<u64> {
        self.words.pop_front().ok_or("no word is left")
    }

    fn take(&mut self, start: u64, frequency: u64) -> Result<()> {
        self.state = self.state / 65536 * frequency + self.state % 65536 - start;
        if self.state < 65536 {
            self.state = self.state * 65536 + self.word()?;
        }
        Ok(())
    }

    fn raw(&mut self, n: u64) -> Result<u64> {
        if n == 0 {
            return Ok(0);
        }
        let v = self.state % 65536 / (1 << (16 - n));
        self.take(v << (16 - n), 1 << (16 - n)).map(|()| v)
    }

    fn escaped(&mut self, table: &Table) -> Result<i32> {
        let mut len = self.raw(4)?;
        if len == 15 {
            len += self.raw(5)?;
        }
        require(len <= 32, "a distance is too long")?;
        let d = match len {
            0 => 0,
            _ => {
                (1 << (len - 1))
                    + self.raw((len - 1).min(16))?
                    + 65536 * self.raw(len.max(17) - 17)?
            }
        };
        let m = table.frequencies.len() as i64 - 1;
        Ok((i64::from(table.offset)
            + if d % 2 == 1 { -(d.div_ceil(2) as i64) } else { m + d as i64 / 2 })
            as i32)
    }

    /// `None` for the escape.
    fn symbol(&mut self, table: &Table) -> Result<Option<i32>> {
        let (mut entry, mut start) = (0, 0);
        while self.state % 65536 >= start + table.frequencies[entry] {
            (entry, start) = (entry + 1, start + table.frequencies[entry]);
        }
        self.take(start, table.frequencies[entry])?;
        Ok((entry + 1 < table.frequencies.len()).then(|| table.offset.wrapping_add(entry as i32)))
    }

    fn spent(&self) -> Result<()> {
        require(self.state == 65536 && self.words.is_empty(), "a lane is not spent")
    }
}

fn decode(tables: &[Table], stream: &[u8], indexes: &[u16]) -> Result<Vec<i32>> {
    let (mut symbols, mut tables) =
        (Vec::new(), indexes.iter().map(|&index| &tables[usize::from(index)]));
    let mut lane;
    if stream.first() == Some(&0) {
        let mut input = Input::new(&stream[1..]);
        let (k, rows, length) = (8 << input.bits(2)?, input.golomb(8)?, input.golomb(0)?);
        require(rows > 0, "no rows")?;
        let mut states = Vec::new();
        for _ in 0..k {
            let width = input.bits(4)? + 16;
            states.push((1 << width) + input.bits(width)?);
        }
        input.padding()?;
        let mut escapes = Lane::stored(input.take(length as usize)?)?;
        lane = Lane { state: 0, words: words(input.rest())? };
        for i in 0..rows as usize * k {
            let table = tables.next().ok_or("more rows than indexes")?;
            lane.state = states[i % k];
            symbols.push(lane.symbol(table)?.map_or_else(|| escapes.escaped(table), Ok)?);
            states[i % k] = lane.state;
        }
        escapes.spent()?;
        require(states.iter().all(|&state| state < 131_072), "a lane is not at its seed")?;
        states.iter().rev().for_each(|state| lane.words.push_front(state % 65536));
        lane.state = 65536 * lane.word()? + lane.word()?;
    } else {
        lane = Lane::stored(stream)?;
    }
    for table in tables {
        symbols.push(lane.symbol(table)?.map_or_else(|| lane.escaped(table), Ok)?);
    }
    lane.spent().map(|()| symbols)
}

#[test]
fn both_decoders_agree_on_latents_whole_and_damaged() {
    let tables = Tables::laplace(&[0.2, 1.0, 3.0, 9.0]).unwrap();
    let (plain, mut random) = (stored_tables(&tables.to_bytes()).unwrap(), Random(1));
    for len in [0, 1, 100, 4500, 14_000, 70_000] {
        let (symbols, indexes) = latents(len, 4);
        let stream = tables.encode(&symbols, &indexes).unwrap();
        assert!(decode(&plain, &stream, &indexes) == Ok(symbols));
        for _ in (0..100).take_while(|_| len > 0) {
            let mut damaged = stream.clone();
            let reach = stream.len().min(1 << random.below(16));
            damaged[random.below(reach)] ^= 1 << random.below(8);
            damaged.truncate(stream.len() - usize::from(random.below(8) == 0));
            assert!(
                decode(&plain, &damaged, &indexes).ok() == tables.decode(&damaged, &indexes).ok()
            );
        }
    }
}
