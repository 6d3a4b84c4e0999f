//! What the validation layer has said.

use std::cell::Cell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Serialize;

thread_local! {
    /// The layer speaks from within the call at fault, so a message is about the pass that its thread is recording.
    static PASS: Cell<Option<&'static str>> = const { Cell::new(None) };
}

/// Messages from the validation layer. They stay readable after the renderer is dropped, so they
/// include what the layer says about its clean-up.
#[derive(Clone, Debug, Default)]
pub struct ValidationLog(pub(crate) Arc<Messages>);

#[derive(Debug, Default)]
pub(crate) struct Messages(Mutex<Vec<ValidationMessage>>);

/// All that the layer has said under one name about one pass.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ValidationMessage {
    /// The layer's name for it, such as a VUID.
    pub id: String,
    /// If not, it is a warning.
    pub is_error: bool,
    /// The pass at fault, where that is known.
    pub pass: Option<String>,
    /// As it was first said.
    pub text: String,
    /// How often it was said.
    pub count: u64,
}

impl ValidationLog {
    /// Errors so far, repeats included.
    pub fn errors(&self) -> u64 {
        self.0.lock().iter().filter(|message| message.is_error).map(|message| message.count).sum()
    }

    /// Warnings so far, repeats included.
    pub fn warnings(&self) -> u64 {
        self.0.lock().iter().filter(|message| !message.is_error).map(|message| message.count).sum()
    }

    /// Each distinct message, in the order of first appearance. It goes to the `log` crate then, and never again.
    pub fn messages(&self) -> Vec<ValidationMessage> {
        self.0.lock().clone()
    }
}

impl Messages {
    /// `label` is the innermost one of the command buffer that the layer names, if it names one.
    pub fn add(&self, id: &str, is_error: bool, label: Option<String>, text: &str) {
        let (pass, mut messages) = (PASS.get().map(str::to_owned).or(label), self.lock());
        if let Some(known) = messages.iter_mut().find(|known| known.id == id && known.pass == pass) {
            known.count += 1;
            return;
        }
        let level = if is_error { log::Level::Error } else { log::Level::Warn };
        let place = pass.as_ref().map(|pass| format!("in pass \"{pass}\": ")).unwrap_or_default();
        log::log!(level, "{place}{text}");
        messages.push(ValidationMessage { id: id.to_owned(), is_error, pass, text: text.to_owned(), count: 1 });
    }

    fn lock(&self) -> MutexGuard<'_, Vec<ValidationMessage>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// While it lives, this thread's messages are put down to a pass.
pub(crate) struct PassScope;

impl PassScope {
    pub fn enter(pass: &'static str) -> Self {
        PASS.set(Some(pass));
        Self
    }
}

impl Drop for PassScope {
    fn drop(&mut self) {
        PASS.set(None);
    }
}
