//! Finds the digits among the characters of a text, one character at a time.
//!
//! A cell holds digits that are one bit each (`0110`), or a number that is 0 or 1 (`1.0`, `1e+00`).
//! Such a number's value is its first digit, so that digit can be handed on at once.
//!
//! The hard case is a line's first comma: `1,0` is two bits, but `1,0;0,0` is the numbers 1 and 0.
//! The zeros after that comma are held back until the next character decides. No line is stored.

use std::collections::VecDeque;
use std::iter;

/// DOS programs end a text with it.
const CTRL_Z: char = '\x1A';
/// No program prints more decimals, so a longer run of zeros is bits.
const MAX_HELD_ZEROS: usize = 1000;

const NOT_A_BIT: &str = "this number is not written as 0 or 1, such as 1, 1.0 or 1.0e+00";
const STRAY_COMMA: &str =
    "in quotes or in a line with semicolons, a comma must be the decimal mark of 0,0 or 1,0";

#[derive(Clone, Debug, thiserror::Error)]
#[error("line {}, column {}: {what}", place.lines + 1, place.columns + 1)]
pub struct Fault {
    place: Place,
    what: String,
}

/// The lines, and the characters of this line, that have gone by.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    lines: u64,
    columns: u64,
}

impl Place {
    pub fn fault(self, what: impl ToString) -> Fault {
        Fault { place: self, what: what.to_string() }
    }
}

/// What the last characters were.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Token {
    #[default]
    Gap,
    OneDigit,
    Digits,
    /// A digit, a comma that may be a decimal mark, `zeros`, and perhaps spaces.
    Undecided {
        zeros: usize,
        spaced: bool,
    },
    Fraction,
    ExponentMark,
    ExponentSign,
    Exponent,
    ClosingQuote,
}

/// What a comma outside quotes means in a line.
#[derive(Clone, Copy, Debug, Default)]
enum Comma {
    #[default]
    Unknown,
    /// It parts cells, as it first did at this place.
    Separator(Place),
    DecimalMark,
}

/// What is known of the current line.
#[derive(Debug, Default)]
struct Line {
    comma: Comma,
    has_digit: bool,
    cell_has_digit: bool,
    /// The first empty cell after a digit. It is a fault only if another digit follows.
    empty_cell: Option<Place>,
    open_quote: Option<Place>,
}

#[derive(Debug, Default)]
pub struct Scanner {
    pub digits: VecDeque<u8>,
    /// Whether each line end adds a line feed to the digits.
    pub keeps_line_ends: bool,
    pub place: Place,
    after_cr: bool,
    ctrl_z: Option<Place>,
    token: Token,
    token_start: Place,
    first_digit: u8,
    line: Line,
}

impl Scanner {
    pub fn scan(&mut self, text: &str) -> Result<(), Fault> {
        let mut chars = text.chars();
        while let Some(c) = chars.next() {
            self.take(c)?;
            // The rest of a run of digits changes no state, so it goes in one step.
            if self.token == Token::Digits {
                let rest = chars.as_str();
                let len = rest.bytes().take_while(|byte| matches!(byte, b'0' | b'1')).count();
                self.digits.extend(&rest.as_bytes()[..len]);
                self.place.columns += len as u64;
                chars = rest[len..].chars();
            }
        }
        Ok(())
    }

    fn take(&mut self, c: char) -> Result<(), Fault> {
        let after_cr = std::mem::replace(&mut self.after_cr, c == '\r');
        match c {
            '\n' if after_cr => {}
            '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => {
                self.end_line()?;
                self.digits.extend(self.keeps_line_ends.then_some(b'\n'));
                self.place = Place { lines: self.place.lines + 1, columns: 0 };
            }
            // A byte-order mark takes no column. Joining files leaves some in the middle.
            '\u{FEFF}' => self.take_in_line(' ')?,
            _ => {
                self.take_in_line(c)?;
                self.place.columns += 1;
            }
        }
        Ok(())
    }

    /// The end of the text is one too.
    pub fn end_line(&mut self) -> Result<(), Fault> {
        self.end_token()?;
        let line = std::mem::take(&mut self.line);
        line.open_quote
            .map_or(Ok(()), |place| Err(place.fault("the quote is not closed in its line")))
    }

    fn take_in_line(&mut self, c: char) -> Result<(), Fault> {
        if let Token::Undecided { zeros, spaced } = self.token
            && self.decide(c, zeros, spaced)?
        {
            return Ok(());
        }
        let is_quoted = self.line.open_quote.is_some();
        let comma_is_decimal = is_quoted || matches!(self.line.comma, Comma::DecimalMark);
        self.token = match (self.token, c) {
            (Token::Gap | Token::OneDigit | Token::Digits, '0' | '1') => {
                return self.digit(c as u8);
            }
            (Token::OneDigit, '.') | (Token::Fraction, '0') => Token::Fraction,
            (Token::OneDigit, ',') if comma_is_decimal => Token::Fraction,
            (Token::OneDigit, ',') if matches!(self.line.comma, Comma::Unknown) => {
                Token::Undecided { zeros: 0, spaced: false }
            }
            (Token::OneDigit | Token::Fraction, 'e' | 'E') => Token::ExponentMark,
            (Token::ExponentMark, '+' | '-') => Token::ExponentSign,
            // Zero is zero with any exponent.
            (Token::ExponentMark | Token::ExponentSign | Token::Exponent, '0'..='9')
                if c == '0' || self.first_digit == b'0' =>
            {
                Token::Exponent
            }
            (Token::Digits, '.')
            | (Token::Fraction | Token::Exponent, '1'..='9' | '.')
            | (Token::ExponentMark | Token::ExponentSign, _) => {
                return Err(self.token_start.fault(NOT_A_BIT));
            }
            (_, ',') if comma_is_decimal => return Err(self.place.fault(STRAY_COMMA)),
            (_, ',') => {
                self.separating_comma(self.place);
                Token::Gap
            }
            (_, ';') => {
                if let Comma::Separator(place) = self.line.comma {
                    return Err(place.fault(STRAY_COMMA));
                }
                self.line.comma = Comma::DecimalMark;
                self.end_cell(self.place);
                Token::Gap
            }
            (_, '"') if is_quoted => {
                self.line.open_quote = None;
                self.note_if_empty(self.place);
                Token::ClosingQuote
            }
            (Token::Gap, '"') => {
                (self.line.open_quote, self.line.cell_has_digit) = (Some(self.place), false);
                Token::Gap
            }
            (_, '"') | (Token::ClosingQuote, '0' | '1') => {
                return Err(self.place.fault("quotes must stand around a whole cell"));
            }
            (_, CTRL_Z) => {
                self.ctrl_z.get_or_insert(self.place);
                Token::Gap
            }
            _ if is_space(c) => Token::Gap,
            _ => {
                let code = u32::from(c);
                let what = format!("{c:?} (U+{code:04X}) is not 0, 1, a space or a comma");
                return Err(self.place.fault(what));
            }
        };
        Ok(())
    }

    /// Lets `c` settle the meaning of a line's first comma. Returns whether that is still open.
    fn decide(&mut self, c: char, zeros: usize, spaced: bool) -> Result<bool, Fault> {
        match c {
            '0' if !spaced && zeros < MAX_HELD_ZEROS => {
                self.token = Token::Undecided { zeros: zeros + 1, spaced };
            }
            _ if is_space(c) => self.token = Token::Undecided { zeros, spaced: true },
            _ if c == ';' || matches!(c, 'e' | 'E') && zeros > 0 && !spaced => {
                (self.token, self.line.comma) = (Token::Fraction, Comma::DecimalMark);
            }
            _ => self.release(zeros, spaced)?,
        }
        Ok(matches!(self.token, Token::Undecided { .. }))
    }

    /// The first comma was a separator, so the zeros that were held back are bits.
    fn release(&mut self, zeros: usize, spaced: bool) -> Result<(), Fault> {
        let after = |columns| Place { columns: self.token_start.columns + columns, ..self.place };
        let (comma, first_zero) = (after(1), after(2));
        self.separating_comma(comma);
        self.token = Token::Gap;
        iter::repeat_n(b'0', zeros).try_for_each(|zero| self.digit(zero))?;
        self.token_start = first_zero;
        if spaced {
            self.token = Token::Gap;
        }
        Ok(())
    }

    fn digit(&mut self, digit: u8) -> Result<(), Fault> {
        if let Some(place) = self.ctrl_z {
            return Err(place.fault("Ctrl-Z (U+001A) before the last digit"));
        }
        if let Some(place) = self.line.empty_cell {
            return Err(place.fault("an empty cell between two digits; fill it in or delete it"));
        }
        self.digits.push_back(digit);
        (self.line.has_digit, self.line.cell_has_digit) = (true, true);
        if self.token == Token::Gap {
            (self.token, self.token_start, self.first_digit) = (Token::OneDigit, self.place, digit);
        } else {
            self.token = Token::Digits;
        }
        Ok(())
    }

    fn end_token(&mut self) -> Result<(), Fault> {
        match self.token {
            Token::Undecided { zeros, spaced } => self.release(zeros, spaced)?,
            Token::ExponentMark | Token::ExponentSign => {
                return Err(self.token_start.fault(NOT_A_BIT));
            }
            _ => {}
        }
        self.token = Token::Gap;
        Ok(())
    }

    fn separating_comma(&mut self, place: Place) {
        if let Comma::Unknown = self.line.comma {
            self.line.comma = Comma::Separator(place);
        }
        self.end_cell(place);
    }

    fn end_cell(&mut self, place: Place) {
        self.note_if_empty(place);
        self.line.cell_has_digit = false;
    }

    fn note_if_empty(&mut self, place: Place) {
        if self.line.has_digit && !self.line.cell_has_digit {
            self.line.empty_cell.get_or_insert(place);
        }
    }
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || c == '\u{200B}'
}
