//! docs/format/adaptive-switch.md: four models that take turns.

use std::array::from_fn;
use std::collections::BTreeMap;

use crate::adaptive_bytes::{Code, PerValue, probabilities, term};
use crate::frame::Live;
use crate::input::{Input, Result, log2};

#[derive(Clone)]
struct Model {
    code: Code,
    weight: PerValue,
    basis: PerValue,
    boost: u64,
    interval: usize,
    age: u64,
    excess: u64,
    batch: Vec<u8>,
    level: i64,
    since: usize,
}

impl Model {
    fn new() -> Self {
        let basis = probabilities(&[8; 256]);
        let (code, weight, batch) = (Code::new(&basis, 0), [8; 256], Vec::new());
        Self {
            code,
            weight,
            basis,
            boost: 0,
            interval: 16,
            age: 0,
            excess: 0,
            batch,
            level: 0,
            since: 0,
        }
    }

    fn cost(&self, v: usize) -> i64 {
        let lg = |f: u64| (8 * log2(f) + ((8 * f) >> log2(f)) - 8) as i64;
        match self.code.escape {
            Some(escape) if self.basis[v] < 4 => 152 - lg(self.code.frequencies[escape]),
            _ => 88 - lg(self.code.frequencies[v]),
        }
    }

    fn add_chunk(&mut self, chunk: &[u8]) {
        self.batch.extend(chunk);
        let mean = (0..256).map(|v| self.basis[v] as i64 * self.cost(v)).sum::<i64>() >> 15;
        for &byte in chunk.iter().step_by(9) {
            self.level += self.cost(byte.into()) - mean - 4;
        }
        if self.level <= 0 {
            (self.level, self.since) = (0, self.batch.len());
        }
        if self.level > 640 {
            self.batch.drain(..self.since);
            self.end_batch();
            self.interval = self.interval.min(128);
        } else if self.batch.len() >= self.interval {
            self.end_batch();
            if 4 * self.interval as u64 <= self.age {
                self.interval = (2 * self.interval).min(1024);
            }
        }
    }

    fn empty_batch(&mut self) {
        (self.batch, self.level, self.since) = (Vec::new(), 0, 0);
    }

    fn end_batch(&mut self) {
        let count: PerValue =
            from_fn(|v| self.batch.iter().filter(|&&byte| usize::from(byte) == v).count() as u64);
        let (n, total) = (self.batch.len() as u64, self.weight.iter().sum::<u64>());
        self.empty_batch();
        let expected = self.weight.map(|weight| (weight * ((n << 28) / total)) >> 24);
        let terms: u64 = (0..256).map(|v| term(expected[v], 16 * count[v])).sum();
        let distinct = count.iter().filter(|&&count| count > 0).count() as u64;
        let distance = 16 * terms.saturating_sub(24 * distinct) / n;
        let kept = (1 << 30) / ((1 << 14) + n + ((distance.pow(2) * total) >> 19));
        self.weight = from_fn(|v| ((self.weight[v] * kept + (1 << 15)) >> 16) + 256 * count[v]);
        let now = probabilities(&from_fn(|v| self.weight[v] + 256 * count[v]));

        let escaped: u64 = (0..256).filter(|&v| self.basis[v] < 4).map(|v| count[v]).sum();
        let wanted = (24_576 * escaped / (n + 16)).min(16_384);
        let terms: u64 = (0..256).map(|v| term(now[v], self.basis[v])).sum();
        self.excess += n * (term(wanted, self.boost) + terms);
        self.age = (self.age + n).min(4096);
        if self.excess >= (192 + 4 * now.iter().filter(|&&p| p >= 4).count() as u64) * self.age {
            (self.basis, self.boost, self.excess) = (now, wanted, 0);
            self.code = Code::new(&now, wanted);
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Class {
    Blank,
    Sparse,
    Text,
    Other,
}

pub struct Switch {
    models: BTreeMap<Class, Model>,
    turn: Class,
    history: Vec<u8>,
    chunk: Vec<u8>,
}

impl Switch {
    pub fn new() -> Self {
        let (models, history) = ([(Class::Text, Model::new())].into(), vec![1; 16]);
        Self { models, turn: Class::Text, history, chunk: Vec::new() }
    }

    fn end_chunk(&mut self) {
        let model = self.models.get_mut(&self.turn).unwrap();
        model.add_chunk(&self.chunk);
        self.history.append(&mut self.chunk);
        self.history.drain(..self.history.len() - 16);
        let zeros = self.history.iter().filter(|&&byte| byte == 0).count();
        self.turn = if self.history[8..].iter().all(|&byte| byte == self.history[8]) {
            Class::Blank
        } else if zeros >= 12 || zeros >= 8 && self.turn == Class::Sparse {
            Class::Sparse
        } else if self.history.is_ascii() {
            Class::Text
        } else {
            Class::Other
        };
        let mut copy = model.clone();
        copy.empty_batch();
        self.models.entry(self.turn).or_insert(copy);
    }
}

impl Live for Switch {
    fn decode(&mut self, packet: &[u8], len: usize) -> Result<Vec<u8>> {
        let (mut input, mut bytes) = (Input::new(packet), Vec::new());
        while bytes.len() < len {
            let m = (len - bytes.len()).min(32_768);
            let lanes = if m < 2048 { 1 } else { 4 };
            let mut at = (0..lanes).map(|_| input.bits(11)).collect::<Result<Vec<_>>>()?;
            for i in 0..m {
                let code = &self.models[&self.turn].code;
                let cell = code.cells[at[i % lanes] as usize];
                let is_escape = code.escape == Some(cell.owner);
                let byte = if is_escape { input.take_last()? } else { cell.owner as u8 };
                if i < m - 1 {
                    at[i % lanes] = cell.base + input.bits(cell.count)?;
                }
                bytes.push(byte);
                self.learn(byte);
            }
            input.padding()?;
        }
        self.end_packet();
        input.end().map(|()| bytes)
    }

    fn learn(&mut self, byte: u8) {
        self.chunk.push(byte);
        if self.chunk.len() == 32 {
            self.end_chunk();
        }
    }

    fn end_packet(&mut self) {
        if !self.chunk.is_empty() {
            self.end_chunk();
        }
    }
}
