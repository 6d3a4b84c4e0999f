//! Text in columns.

use std::fmt::{self, Display};

use comfy_table::CellAlignment;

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

    fn is_numeric(&self, index: usize) -> bool {
        let is_figure = |cell: &String| cell.chars().all(|symbol| symbol.is_ascii_digit() || ".,%-".contains(symbol));
        self.has_header && self.rows[1..].iter().filter_map(|row| row.get(index)).all(is_figure)
    }
}

impl Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut table = comfy_table::Table::new();
        table.load_style(comfy_table::presets::NOTHING).add_rows(&self.rows);
        for (index, column) in table.column_iter_mut().enumerate() {
            let alignment = if self.is_numeric(index) { CellAlignment::Right } else { CellAlignment::Left };
            column.set_padding((0, 2)).set_cell_alignment(alignment);
        }
        table.lines().try_for_each(|line| writeln!(formatter, "{}", line.trim_end()))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_line_up_on_the_right_and_words_on_the_left_whatever_their_script() {
        let mut table = Table::with_header(&["Name", "Count", "Note"]);
        table.row(["木箱の蓋", "1,024", "a"].map(String::from));
        table.fact("door", 7);
        assert_eq!(table.to_string(), "Name      Count  Note\n木箱の蓋  1,024  a\ndoor          7\n");
        assert_eq!(Table::default().to_string(), "");
    }
}
