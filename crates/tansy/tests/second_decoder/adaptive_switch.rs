//! docs/adaptive-switch.md: two models of the byte coder that take turns.

use crate::adaptive_bytes::Model;
use crate::frame::Live;
use crate::input::{Input, Result};

pub struct Switch {
    /// Each with its sampled escapes. The second comes when it is first needed.
    models: Vec<(Model, u64)>,
    turn: usize,
    history: Vec<u8>,
    in_packet: usize,
    in_chunk: usize,
}

impl Switch {
    pub fn new(first: Model) -> Self {
        let history = vec![0, 0, 0, 0, 0, 0, 0, 1];
        Self { models: vec![(first, 0)], turn: 0, history, in_packet: 0, in_chunk: 0 }
    }

    fn end_chunk(&mut self) {
        self.in_chunk = 0;
        let (model, sampled) = &mut self.models[self.turn];
        let n = model.batch.len() as u64;
        let jumped = n >= 32 && *sampled >= 4 + model.code.escape_frequency * model.interval / 4096;
        if jumped || n == model.interval {
            let escapes = model.batch.iter().filter(|&&byte| model.is_escaped(byte)).count() as u64;
            model.end_batch((24_576 * escapes / (n + 16)).min(16_384), (192, 4), jumped);
            *sampled = 0;
        }
        self.turn = usize::from(self.history.iter().all(|&byte| byte == self.history[0]));
        if self.turn == self.models.len() {
            let mut second = self.models[0].0.clone();
            second.batch.clear();
            self.models.push((second, 0));
        }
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
                let code = &self.models[self.turn].0.code;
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
        let (model, sampled) = &mut self.models[self.turn];
        *sampled += u64::from(self.in_chunk.is_multiple_of(4) && model.is_escaped(byte));
        model.batch.push(byte);
        self.history.remove(0);
        self.history.push(byte);
        self.in_chunk += 1;
        self.in_packet += 1;
        if self.in_packet.is_multiple_of(32) || model.batch.len() as u64 == model.interval {
            self.end_chunk();
        }
    }

    fn end_packet(&mut self) {
        if self.in_chunk > 0 {
            self.end_chunk();
        }
        self.in_packet = 0;
    }
}
