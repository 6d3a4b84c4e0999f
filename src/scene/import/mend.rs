//! Mends text that is nearly JSON, as exporters that print it by hand write it. Lines stay where they are.

use std::fmt::Write;

use super::fault::Warnings;

/// glTF's own keys lie far less deep, and the parser's limit lies a little deeper.
const DEEPEST: usize = 100;

/// For our own JSON files, which people edit by hand.
pub(crate) fn mend_json(text: &[u8]) -> String {
    Mender::run(without_padding(text), &Warnings::default()).text
}

/// Some exporters pad with zeros, and DOS tools end a file with Ctrl-Z.
pub(super) fn without_padding(text: &[u8]) -> &[u8] {
    &text[..text.iter().rposition(|byte| !b"\0\x1a \r\n".contains(byte)).map_or(0, |last| last + 1)]
}

/// Of the comment that `text` starts with, without the end of its line.
fn comment_length(text: &[u8]) -> Option<usize> {
    let length = match text {
        [b'/', b'/', ..] => text.iter().position(|byte| b"\r\n".contains(byte)),
        [b'/', b'*', rest @ ..] => rest.windows(2).position(|it| it == b"*/").map(|at| at + 4),
        _ => return None,
    };
    Some(length.unwrap_or(text.len()))
}

/// The first byte that is neither white space nor in a comment.
fn next_token(mut text: &[u8]) -> Option<u8> {
    text = text.trim_ascii_start();
    while let Some(length) = comment_length(text) {
        text = text[length..].trim_ascii_start();
    }
    text.first().copied()
}

/// An object or a list that is open, and the member or item that is being read.
enum Level {
    Object { key: String, has_key: bool },
    List { index: usize },
}

pub(super) struct Mender<'a> {
    rest: &'a [u8],
    warnings: &'a Warnings,
    levels: Vec<Level>,
    /// Levels below the deepest, whose content is left out.
    skipped_levels: usize,
    pub text: String,
}

impl<'a> Mender<'a> {
    /// Goes through all of `text`. What cannot be mended is passed on, for the parser to refuse.
    pub fn run(text: &'a [u8], warnings: &'a Warnings) -> Self {
        let mut mender = Self { rest: text, warnings, levels: Vec::new(), skipped_levels: 0, text: String::new() };
        while let Some(&byte) = mender.rest.first() {
            let (kept, was_skipping) = (mender.text.len(), mender.skipped_levels > 0);
            match byte {
                b'"' => mender.string(),
                b'{' | b'[' | b'}' | b']' | b',' | b':' => mender.punctuation(byte),
                b'/' if let Some(length) = comment_length(mender.rest) => mender.comment(length),
                _ if byte.is_ascii_whitespace() => mender.copy(1),
                _ => mender.word(),
            }
            if was_skipping && byte != b'\n' {
                mender.text.truncate(kept);
            }
        }
        mender
    }

    /// Where in the document the text that was read ends.
    pub fn place(&self) -> String {
        let mut place = String::new();
        for level in &self.levels {
            // Writing to a string cannot fail.
            let _ = match level {
                Level::Object { key, .. } if key.is_empty() => Ok(()),
                Level::Object { key, .. } => write!(place, ".{key}"),
                Level::List { index } => write!(place, "[{index}]"),
            };
        }
        place.strip_prefix('.').unwrap_or("the top level").to_owned()
    }

    fn warn(&self, message: &str) {
        self.warnings.add(self.place(), message);
    }

    fn take(&mut self, bytes: usize) -> &'a [u8] {
        let (taken, rest) = self.rest.split_at(bytes.min(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn copy(&mut self, bytes: usize) {
        for chunk in self.take(bytes).utf8_chunks() {
            self.text.push_str(chunk.valid());
            if !chunk.invalid().is_empty() {
                self.warn("the text is not UTF-8, and is read as Latin-1");
                self.text.extend(chunk.invalid().iter().copied().map(char::from));
            }
        }
    }

    fn punctuation(&mut self, mark: u8) {
        self.take(1);
        let is_last = matches!(next_token(self.rest), Some(b'}' | b']'));
        match (mark, self.levels.len(), self.levels.last_mut()) {
            (b'{' | b'[', DEEPEST, _) => {
                self.skipped_levels += 1;
                return self.text.push_str("null");
            }
            (b'}' | b']', ..) if self.skipped_levels > 0 => self.skipped_levels -= 1,
            _ if self.skipped_levels > 0 => {}
            (b'{', ..) => self.levels.push(Level::Object { key: String::new(), has_key: false }),
            (b'[', ..) => self.levels.push(Level::List { index: 0 }),
            (b'}' | b']', ..) => drop(self.levels.pop()),
            (b',', _, Some(Level::List { .. })) if self.text.trim_ascii_end().ends_with(['[', ',']) => {
                self.warn("an item that is left out is taken as null");
                self.text.push_str(if is_last { "null,null" } else { "null," });
                return self.next_item();
            }
            (b',', ..) if is_last => return self.warn("the comma after the last item is ignored"),
            (b',', ..) => self.next_item(),
            (_, _, Some(Level::Object { has_key, .. })) => *has_key = true,
            _ => {}
        }
        self.text.push(mark.into());
    }

    fn next_item(&mut self) {
        match self.levels.last_mut() {
            Some(Level::Object { has_key, .. }) => *has_key = false,
            Some(Level::List { index }) => *index += 1,
            None => {}
        }
    }

    fn comment(&mut self, length: usize) {
        self.warn("a comment is not JSON, and is ignored");
        let line_ends = self.take(length).iter().filter(|&&byte| byte == b'\n');
        self.text.extend(line_ends.map(|_| '\n'));
    }

    /// A number or a literal. One that is not finite becomes text, which the reader of its key then deals with.
    fn word(&mut self) {
        let is_end = |byte: &u8| byte.is_ascii_whitespace() || b"{}[],:\"/".contains(byte);
        let length = self.rest.iter().position(is_end).unwrap_or(self.rest.len()).max(1);
        let word = String::from_utf8_lossy(self.take(length));
        // Microsoft's C library prints `1.#INF` and `-nan(ind)`.
        let number = if word.contains(".#") || word.contains("nan(") { Ok(f64::NAN) } else { word.parse() };
        if number.is_ok_and(|number| !number.is_finite()) {
            self.warn("JSON has no NaN or infinity");
            self.text.push_str(&serde_json::Value::from(word).to_string());
        } else {
            self.text.push_str(&word);
        }
    }

    fn string(&mut self) {
        self.copy(1);
        let start = self.text.len();
        loop {
            self.copy(self.rest.iter().position(|&byte| matches!(byte, b'"' | b'\\' | ..b' ')).unwrap_or(usize::MAX));
            match self.rest {
                [b'\\', ..] => self.escape(),
                // A line end inside quotes means that a quote is missing.
                [] | [b'"' | b'\n', ..] => break,
                _ => {
                    self.warn("a control character is taken as a space");
                    self.take(1);
                    self.text.push(' ');
                }
            }
        }
        if let Some(Level::Object { key, has_key: false }) = self.levels.last_mut() {
            *key = self.text[start..].chars().take(60).collect();
        }
        self.copy(1);
    }

    fn escape(&mut self) {
        let unit = |at: usize| {
            let digits = self.rest.get(at..at + 6)?.strip_prefix(b"\\u")?;
            u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
        };
        match (unit(0), unit(6), self.rest.get(1)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000), _) => self.copy(12),
            // JSON allows half a surrogate pair, but a Rust string cannot hold it.
            (Some(0xD800..0xE000), ..) => {
                self.take(6);
                self.text.push(char::REPLACEMENT_CHARACTER);
            }
            (Some(_), ..) | (.., None | Some(b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't')) => self.copy(2),
            _ => {
                self.warn("a backslash that starts no escape is taken as it stands");
                self.text.push('\\');
                self.copy(1);
            }
        }
    }
}
