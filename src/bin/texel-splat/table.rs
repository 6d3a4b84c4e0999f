//! Text in columns.

use std::fmt::{self, Display};

/// Rows of cells. Columns of numbers are aligned to the right, and all others to the left.
#[derive(Default)]
pub struct Table {
    rows: Vec<Vec<String>>,
    has_header: bool,
}

impl Table {
    pub fn with_header(titles: &[&str]) -> Self {
        Self { rows: vec![titles.iter().map(ToString::to_string).collect()], has_header: true }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().collect());
    }

    /// A row of a label and its value.
    pub fn fact(&mut self, label: &str, value: impl Display) {
        self.row([label.to_owned(), value.to_string()]);
    }

    /// A label with a row for each of its values. It is left out if there are none.
    pub fn list(&mut self, label: &str, values: impl IntoIterator<Item = impl Display>) {
        for (index, value) in values.into_iter().enumerate() {
            self.fact(if index == 0 { label } else { "" }, value);
        }
    }

    fn column(&self, index: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row.get(index).map_or("", String::as_str))
    }

    fn is_numeric(&self, index: usize) -> bool {
        let is_figure = |cell: &str| cell.chars().all(|symbol| symbol.is_ascii_digit() || ".,%-".contains(symbol));
        self.has_header && self.column(index).skip(1).all(is_figure)
    }
}

impl Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut lines = vec![String::new(); self.rows.len()];
        for index in 0..self.rows.iter().map(Vec::len).max().unwrap_or(0) {
            // Padding has a limit, and one long name should not push every row across the screen.
            let width = self.column(index).map(|cell| cell.chars().count()).max().unwrap_or(0).min(100);
            let is_numeric = self.is_numeric(index);
            for (line, cell) in lines.iter_mut().zip(self.column(index)) {
                *line += &if is_numeric { format!("{cell:>width$}  ") } else { format!("{cell:<width$}  ") };
            }
        }
        lines.iter().try_for_each(|line| writeln!(formatter, "{}", line.trim_end()))
    }
}

/// A whole number with commas between its thousands.
pub fn count(value: u64) -> String {
    indicatif::HumanCount(value).to_string()
}

pub fn milliseconds(value: f64) -> String {
    format!("{value:.3}")
}

pub fn mebibytes(bytes: u64) -> String {
    format!("{:.1}", bytes as f64 / f64::from(1 << 20))
}

/// Words with commas between them, or `none`.
pub fn joined(words: impl IntoIterator<Item = impl Display>) -> String {
    let words: Vec<_> = words.into_iter().map(|word| word.to_string()).collect();
    if words.is_empty() { "none".to_owned() } else { words.join(", ") }
}
