//! A line of a palette that is text.

/// A trimmed line that is not blank.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl Line<'_> {
    pub fn is_not(&self, expected: &str) -> String {
        let start: String = self.text.chars().take(40).collect();
        format!("line {}: {start:?} is not {expected}", self.number)
    }

    pub fn is_comment(&self) -> bool {
        self.text == "#" || [";", "//", "# "].iter().any(|mark| self.text.starts_with(mark))
    }
}
