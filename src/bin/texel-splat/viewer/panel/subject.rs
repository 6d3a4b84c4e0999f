//! The part of the viewer's state that the panel is given.

use texel_splat::Size;

use crate::viewer::clock::Clock;
use crate::viewer::notices::Notices;
use crate::viewer::state::ViewerState;

/// What the panel shows and changes.
pub struct Subject<'a> {
    pub state: &'a mut ViewerState,
    pub clock: &'a Clock,
    pub notices: &'a mut Notices,
    pub window_size: Size,
    pub is_recording: bool,
    pub holds_pointer: bool,
}
