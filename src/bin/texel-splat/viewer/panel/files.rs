//! Choosing a file: by typing its path, or in a dialog.

use std::path::{Path, PathBuf};

use egui::{Align2, Context, Id, Key, TextEdit, Ui, Vec2};
use egui_file_dialog::{DialogState, FileDialog};

use super::widgets::toggle;

const BUTTON_WIDTH: f32 = 36.0;

/// Fields and the dialog talk through egui's memory, so that a field can stand anywhere. This names the field that asks.
#[derive(Clone, Default)]
struct Request(Option<Id>);

#[derive(Clone, Default)]
struct Answer(PathBuf);

/// A field that takes the rest of its row, and a button for the dialog. Returns a file once, when it is chosen.
pub fn path_field(ui: &mut Ui, hint: &str) -> Option<PathBuf> {
    let id = ui.id().with("path");
    let mut typed: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let width = ui.available_width() - BUTTON_WIDTH;
    let field = ui.add_sized([width, ui.spacing().interact_size.y], TextEdit::singleline(&mut typed).hint_text(hint));
    let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) && !typed.trim().is_empty();
    let entered = is_entered.then(|| path_from(&std::mem::take(&mut typed), std::env::home_dir().as_deref()));
    let is_asking = toggle(ui, "…", false);
    ui.data_mut(|data| {
        data.insert_temp(id, typed);
        if is_asking {
            data.insert_temp(Id::NULL, Request(Some(id)));
        }
        entered.or(data.remove_temp(id).map(|Answer(file)| file))
    })
}

/// Expands `~`, and strips the quotes that Windows puts around a copied path.
fn path_from(typed: &str, home: Option<&Path>) -> PathBuf {
    let typed = typed.trim();
    let path = Path::new(typed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(typed));
    home.zip(path.strip_prefix("~").ok()).map_or_else(|| path.to_owned(), |(home, rest)| home.join(rest))
}

/// The one dialog that all fields share. It is made when it is first asked for, since that lists the disks.
#[derive(Default)]
pub struct Chooser {
    dialog: Option<FileDialog>,
    field: Option<Id>,
}

impl Chooser {
    pub fn is_open(&self) -> bool {
        self.dialog.as_ref().is_some_and(|dialog| matches!(dialog.state(), DialogState::Open))
    }

    pub fn show(&mut self, context: &Context) {
        if let Some(Request(field)) = context.data_mut(|data| data.remove_temp(Id::NULL)) {
            let new = || FileDialog::new().anchor(Align2::CENTER_CENTER, Vec2::ZERO).show_new_folder_button(false);
            self.dialog.get_or_insert_with(new).pick_file();
            self.field = field;
        }
        let Some((dialog, field)) = self.dialog.as_mut().zip(self.field) else { return };
        dialog.update(context);
        if let Some(file) = dialog.take_picked() {
            context.data_mut(|data| data.insert_temp(field, Answer(file)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_tilde_that_stands_for_a_folder_is_home() {
        for (typed, meant) in
            [(" ~/a b.glb ", "/h/a b.glb"), ("\"~/a\"", "/h/a"), ("~a.glb", "~a.glb"), ("b/~/a", "b/~/a")]
        {
            assert_eq!(path_from(typed, Some(Path::new("/h"))), Path::new(meant));
        }
    }
}
