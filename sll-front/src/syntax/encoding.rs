//! A file's bytes as text, however it was saved.

use std::rc::Rc;

/// Text whose lines end in `\n`.
pub struct Decoded {
    pub text: Rc<str>,
    /// The offsets, in order, of characters that were not valid in the file's encoding. They are
    /// guesses, which will do for a comment but not for code.
    pub guessed: Vec<usize>,
}

#[derive(Default)]
struct Writer {
    text: String,
    guessed: Vec<usize>,
    after_return: bool,
}

impl Writer {
    fn push(&mut self, char: char) {
        match char {
            '\u{feff}' if self.text.is_empty() => {}
            '\n' if self.after_return => {}
            '\r' => self.text.push('\n'),
            _ => self.text.push(char),
        }
        self.after_return = char == '\r';
    }

    fn guess(&mut self, char: char) {
        self.guessed.push(self.text.len());
        self.push(char);
    }

    fn push_valid(&mut self, char: Option<char>) {
        match char {
            Some(char) => self.push(char),
            None => self.guess(char::REPLACEMENT_CHARACTER),
        }
    }
}

pub fn decode(bytes: &[u8]) -> Decoded {
    let mut out = Writer::default();
    // Without a byte-order mark, a program's first character is ASCII, and its zeros tell.
    let (width, big_endian) = match bytes {
        [0, 0, ..] => (4, true),
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => (4, false),
        [0xfe, 0xff, ..] | [0, ..] => (2, true),
        [0xff, 0xfe, ..] | [_, 0, ..] => (2, false),
        _ => (1, false),
    };
    let units = bytes.chunks_exact(width).map(|unit| {
        let append = |value: u32, byte: &u8| value << 8 | u32::from(*byte);
        if big_endian { unit.iter().fold(0, append) } else { unit.iter().rfold(0, append) }
    });
    match width {
        4 => units.for_each(|unit| out.push_valid(char::from_u32(unit))),
        2 => char::decode_utf16(units.map(|unit| unit as u16)).for_each(|c| out.push_valid(c.ok())),
        _ => {
            for chunk in bytes.utf8_chunks() {
                chunk.valid().chars().for_each(|char| out.push(char));
                chunk.invalid().iter().for_each(|&latin_1| out.guess(char::from(latin_1)));
            }
        }
    }
    // A tool that knows only bytes may have added a last newline.
    if !bytes[bytes.len() - bytes.len() % width..].iter().all(u8::is_ascii_whitespace) {
        out.push_valid(None);
    }
    Decoded { text: out.text.into(), guessed: out.guessed }
}
