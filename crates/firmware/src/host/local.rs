//! The firmware's senders and receivers, run on the host.

use firmware::coders::{binary, range, rans, tans};
use firmware::{Error, Link};

use crate::Message;

type Program = fn(&mut Replay) -> Result<(), Error>;

pub struct Coder {
    pub name: &'static str,
    sender: Program,
    receiver: Program,
}

pub const CODERS: [Coder; 4] = [
    Coder { name: "binary", sender: binary::send, receiver: binary::receive },
    Coder { name: "range", sender: range::send, receiver: range::receive },
    Coder { name: "rans", sender: rans::send, receiver: rans::receive },
    Coder { name: "tans", sender: tans::send, receiver: tans::receive },
];

impl Coder {
    /// The names of the sender's image and the receiver's.
    pub fn images(&self) -> [String; 2] {
        ["send", "receive"].map(|direction| format!("{}-{direction}", self.name))
    }

    pub fn send(&self, batches: &[Message]) -> Result<Vec<Message>, Error> {
        Replay::run(self.sender, batches)
    }

    pub fn receive(&self, packets: &[Message]) -> Result<Vec<Message>, Error> {
        Replay::run(self.receiver, packets)
    }
}

/// A link that gives out each message only once the one before is answered, as a live stream must.
struct Replay {
    messages: Vec<Message>,
    given: usize,
    answers: Vec<Message>,
}

impl Replay {
    fn run(program: Program, messages: &[Message]) -> Result<Vec<Message>, Error> {
        let mut link = Self { messages: messages.to_vec(), given: 0, answers: Vec::new() };
        program(&mut link)?;
        Ok(link.answers)
    }
}

impl Link for Replay {
    fn read<'a>(&mut self, room: &'a mut [u8]) -> Result<Option<&'a [u8]>, Error> {
        if self.answers.len() != self.given {
            return Err(Error::Link);
        }
        let Some(message) = self.messages.get(self.given) else { return Ok(None) };
        let room = room.get_mut(..message.len()).ok_or(Error::MessageLength)?;
        room.copy_from_slice(message);
        self.given += 1;
        Ok(Some(room))
    }

    fn write(&mut self, message: &[u8]) -> Result<(), Error> {
        self.answers.push(message.to_vec());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use firmware::BATCH_LEN;

    use super::*;
    use crate::trace;

    #[test]
    fn any_readings_come_back_packet_by_packet() {
        let still = vec![vec![0; BATCH_LEN]; 8];
        let leaping = vec![[0, 128].repeat(BATCH_LEN / 2); 8];
        let batches = [still, leaping, trace::noise(), trace::sensor()].concat();
        for coder in CODERS {
            let packets = coder.send(&batches).unwrap();
            assert_eq!(coder.receive(&packets).unwrap(), batches, "{}", coder.name);
        }
    }

    #[test]
    fn the_sensor_takes_under_half_its_size() {
        let batches = trace::sensor();
        for coder in CODERS {
            let len = coder.send(&batches).unwrap().concat().len();
            assert!(2 * len < batches.concat().len(), "{}: {len}", coder.name);
        }
    }

    #[test]
    fn a_message_of_the_wrong_length_is_refused() {
        for coder in CODERS {
            for outcome in [coder.send(&[vec![0; BATCH_LEN - 1]]), coder.receive(&[vec![1; 255]])] {
                assert!(matches!(outcome, Err(Error::MessageLength)), "{}", coder.name);
            }
        }
    }
}
