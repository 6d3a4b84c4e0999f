//! Messages that show over the picture for a while. Each goes to the log too.

use std::path::Path;
use std::time::{Duration, Instant};

const MOST_SHOWN: usize = 4;

pub struct Notice {
    pub text: String,
    pub is_error: bool,
    /// Counted from its first showing, so that a slow frame cannot use up its time.
    shown: Option<Instant>,
}

#[derive(Default)]
pub struct Notices(Vec<Notice>);

impl Notices {
    pub fn tell(&mut self, text: impl Into<String>) {
        let text = text.into();
        log::info!("{text}");
        self.add(Notice { text, is_error: false, shown: None });
    }

    pub fn wrote(&mut self, path: &Path) {
        self.tell(format!("Wrote {}", path.display()));
    }

    pub fn error(&mut self, error: &anyhow::Error) {
        let text = format!("{error:#}");
        log::warn!("{text}");
        self.add(Notice { text, is_error: true, shown: None });
    }

    fn add(&mut self, notice: Notice) {
        if self.0.len() == MOST_SHOWN {
            self.0.remove(0);
        }
        self.0.push(notice);
    }

    /// The notices to show now, oldest first.
    pub fn current(&mut self) -> &[Notice] {
        self.0.retain_mut(|notice| {
            let life = Duration::from_secs(if notice.is_error { 12 } else { 4 });
            notice.shown.get_or_insert_with(Instant::now).elapsed() < life
        });
        &self.0
    }
}
