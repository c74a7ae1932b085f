//! Turns the bytes of a text into characters, in whichever Unicode encoding it was saved.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Bytes that stand for no character.
#[derive(Debug, thiserror::Error)]
#[error("the text is not valid {encoding} at 0x{}; save it as UTF-8", hex(bytes))]
pub struct Malformed {
    encoding: &'static str,
    bytes: Vec<u8>,
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}

enum Form {
    Web(encoding_rs::Decoder),
    /// `encoding_rs` has no UTF-32.
    Utf32(fn([u8; 4]) -> u32),
}

impl Form {
    /// Goes by the byte-order mark, or else by the zero bytes that widen an ASCII character.
    /// Asks for no more bytes than it needs, since a live source may be slow to send them.
    fn detect(start: &[u8], ended: bool) -> Option<Self> {
        let web = |encoding: &'static Encoding| Self::Web(encoding.new_decoder_with_bom_removal());
        Some(match start {
            [] | [_] if !ended => return None,
            [0, 0, ..] => Self::Utf32(u32::from_be_bytes),
            [0xFE, 0xFF, ..] | [0, _, ..] => web(UTF_16BE),
            [0xFF, 0xFE, rest @ ..] | [_, 0, rest @ ..] => match rest {
                [] | [0] if !ended => return None,
                [0, 0, ..] => Self::Utf32(u32::from_le_bytes),
                _ => web(UTF_16LE),
            },
            _ => web(UTF_8),
        })
    }
}

/// Decodes a text that arrives in chunks of any size.
#[derive(Default)]
pub struct Decoder {
    form: Option<Form>,
    /// The last few bytes decoded, since a fault may lie in them, and then those not yet decoded.
    held: Vec<u8>,
    decoded_len: usize,
}

impl Decoder {
    /// More than the longest malformed sequence and the bytes read past it.
    const KEPT_LEN: usize = 8;

    /// Appends the characters of `chunk` to `text`, up to any fault. An empty chunk ends the text.
    pub fn decode(&mut self, chunk: &[u8], text: &mut String) -> Result<(), Malformed> {
        let ended = chunk.is_empty();
        let spent = self.decoded_len.saturating_sub(Self::KEPT_LEN);
        self.held.drain(..spent);
        self.decoded_len -= spent;
        self.held.extend_from_slice(chunk);
        if self.form.is_none() {
            self.form = Form::detect(&self.held, ended);
        }
        let fresh = &self.held[self.decoded_len..];
        match &mut self.form {
            None => {}
            Some(Form::Web(decoder)) => {
                let room = decoder.max_utf8_buffer_length_without_replacement(fresh.len());
                text.reserve(room.expect("a chunk is far smaller than memory"));
                let (result, len) =
                    decoder.decode_to_string_without_replacement(fresh, text, ended);
                self.decoded_len += len;
                if let DecoderResult::Malformed(bad, after) = result {
                    let end = self.decoded_len.saturating_sub(after.into());
                    let bytes = self.held[end.saturating_sub(bad.into())..end].to_vec();
                    return Err(Malformed { encoding: decoder.encoding().name(), bytes });
                }
            }
            Some(Form::Utf32(value)) => {
                let malformed =
                    |bytes: &[u8]| Malformed { encoding: "UTF-32", bytes: bytes.into() };
                let (units, rest) = fresh.as_chunks();
                for unit in units {
                    text.push(char::from_u32(value(*unit)).ok_or_else(|| malformed(unit))?);
                }
                if ended && !rest.is_empty() {
                    return Err(malformed(rest));
                }
                self.decoded_len += units.as_flattened().len();
            }
        }
        Ok(())
    }
}
