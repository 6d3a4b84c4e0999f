//! An X server of the test's own, and the viewer in a real window on it.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use image::RgbaImage;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{self as x, ConnectionExt as _};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;
use x11rb::{CURRENT_TIME, NONE};

use crate::support::Folder;

/// Only a failure waits this long. A software driver's first frame may take minutes on a busy machine.
const PATIENCE: Duration = Duration::from_secs(600);

/// The program in `folder`, with no display. Arguments are split at spaces.
pub fn program(folder: &Folder, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_texel-splat"));
    command.args(arguments.split_whitespace()).current_dir(folder.path(""));
    for variable in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET", "RUST_LOG"] {
        command.env_remove(variable);
    }
    command
}

/// A child that ends with the test.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// An Xvfb that ends by itself, tidily, when its last client has gone.
struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.wait();
    }
}

/// The fields are dropped in this order, so that the server's clients go first.
pub struct Viewer<'a> {
    process: Process,
    x: RustConnection,
    _server: Server,
    display: String,
    window: x::Window,
    folder: &'a Folder,
    screenshots: u32,
}

impl<'a> Viewer<'a> {
    /// Starts `command`, and does not wait for its window.
    pub fn start(folder: &'a Folder, mut command: Command) -> Self {
        let mut server = Command::new("Xvfb");
        server.args("-displayfd 1 -screen 0 2560x1440x24 -nolisten tcp -terminate".split(' '));
        let mut server = server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("the tests need Xvfb");
        let number = BufReader::new(server.stdout.as_mut().unwrap()).lines().next();
        let display = format!(":{}", number.expect("Xvfb did not start").unwrap());
        let x = RustConnection::connect(Some(&display)).unwrap().0;
        command.env("DISPLAY", &display).env("RUST_LOG", "warn,texel_splat=debug");
        let process = Process(command.stderr(File::create(folder.path("log")).unwrap()).spawn().unwrap());
        Self { process, x, _server: Server(server), display, window: NONE, folder, screenshots: 0 }
    }

    /// Starts `command`, and gives its window the keyboard, as a window manager would.
    pub fn open(folder: &'a Folder, command: Command) -> Self {
        let mut viewer = Self::start(folder, command);
        viewer.window = viewer.wait_for("a window", |viewer| {
            let is_shown = |&window: &x::Window| {
                let attributes = viewer.x.get_window_attributes(window).unwrap().reply();
                attributes.is_ok_and(|attributes| attributes.map_state == x::MapState::VIEWABLE)
            };
            viewer.x.query_tree(viewer.root()).unwrap().reply().unwrap().children.into_iter().find(is_shown)
        });
        viewer.x.set_input_focus(x::InputFocus::PARENT, viewer.window, CURRENT_TIME).unwrap().check().unwrap();
        viewer
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.folder.path("log")).unwrap()
    }

    #[track_caller]
    pub fn wait_for<T>(&mut self, what: &str, mut look: impl FnMut(&Self) -> Option<T>) -> T {
        let started = Instant::now();
        loop {
            let ending = self.process.0.try_wait().unwrap();
            if let Some(found) = look(self) {
                return found;
            }
            assert!(
                ending.is_none() && started.elapsed() < PATIENCE,
                "{what} never came ({ending:?}):\n{}",
                self.log()
            );
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    #[track_caller]
    pub fn wait_for_log(&mut self, text: &str) {
        self.wait_for(text, |viewer| viewer.log().contains(text).then_some(()));
    }

    /// Runs `xdotool`. `WINDOW` stands for the viewer's window.
    pub fn act(&self, script: &str) {
        let script = script.replace("WINDOW", &self.window.to_string());
        let status = Command::new("xdotool").args(script.split_whitespace()).env("DISPLAY", &self.display).status();
        assert!(status.expect("the tests need xdotool").success(), "xdotool {script}");
    }

    /// Presses the screenshot key. When it returns, a frame has been drawn after all earlier input.
    pub fn screenshot(&mut self) -> RgbaImage {
        self.act("key p");
        self.screenshots += 1;
        let suffix = if self.screenshots == 1 { String::new() } else { format!("-{}", self.screenshots) };
        let name = format!("texel-splat{suffix}.png");
        self.wait_for_log(&name);
        image::open(self.folder.path(&name)).unwrap().into_rgba8()
    }

    /// What the X server shows in the window.
    pub fn pixels(&self) -> RgbaImage {
        let x::GetGeometryReply { width, height, .. } = self.x.get_geometry(self.window).unwrap().reply().unwrap();
        let image = self.x.get_image(x::ImageFormat::Z_PIXMAP, self.window, 0, 0, width, height, !0);
        let bgrx = image.unwrap().reply().unwrap().data;
        let rgba = bgrx.chunks(4).flat_map(|pixel| [pixel[2], pixel[1], pixel[0], 255]).collect();
        RgbaImage::from_raw(width.into(), height.into(), rgba).unwrap()
    }

    pub fn holds_pointer(&self) -> bool {
        let (mask, mode) = (x::EventMask::NO_EVENT, x::GrabMode::ASYNC);
        let grab = self.x.grab_pointer(false, self.root(), mask, mode, mode, NONE, NONE, CURRENT_TIME);
        let status = grab.unwrap().reply().unwrap().status;
        self.x.ungrab_pointer(CURRENT_TIME).unwrap().check().unwrap();
        status == x::GrabStatus::ALREADY_GRABBED
    }

    /// Drops a file on the window by the XDND protocol, as a file manager does.
    pub fn drop_file(&mut self, file: &Path) {
        let (source, uris) = (self.own_selection("XdndSelection"), self.atom("text/uri-list"));
        self.send("XdndEnter", [source, 5 << 24, uris, 0, 0]);
        self.send("XdndPosition", [source, 0, 0, CURRENT_TIME, self.atom("XdndActionCopy")]);
        self.hand_over(&format!("file://{}\r\n", file.display()));
        self.send("XdndDrop", [source, 0, CURRENT_TIME, 0, 0]);
    }

    /// Presses Ctrl+V while another program has `text` on the clipboard.
    pub fn paste(&mut self, text: &str) {
        self.own_selection("CLIPBOARD");
        self.act("key ctrl+v");
        self.hand_over(text);
    }

    /// Returns the window that owns it.
    fn own_selection(&self, name: &str) -> x::Window {
        let owner = self.x.generate_id().unwrap();
        let (class, plain) = (x::WindowClass::INPUT_ONLY, x::CreateWindowAux::new());
        self.x.create_window(0, owner, self.root(), 0, 0, 1, 1, 0, class, 0, &plain).unwrap();
        self.x.set_selection_owner(owner, self.atom(name), CURRENT_TIME).unwrap().check().unwrap();
        owner
    }

    /// Answers the next request for a selection.
    fn hand_over(&mut self, text: &str) {
        let request = self.wait_for("a request for the selection", |viewer| match viewer.x.poll_for_event().unwrap() {
            Some(Event::SelectionRequest(request)) => Some(request),
            _ => None,
        });
        let x::SelectionRequestEvent { time, requestor, selection, target, property, .. } = request;
        self.x.change_property8(x::PropMode::REPLACE, requestor, property, target, text.as_bytes()).unwrap();
        let response_type = x::SELECTION_NOTIFY_EVENT;
        let answer =
            x::SelectionNotifyEvent { response_type, sequence: 0, time, requestor, selection, target, property };
        self.x.send_event(false, requestor, x::EventMask::NO_EVENT, answer).unwrap().check().unwrap();
    }

    /// Closes the window as its title bar would, and returns the log of a run that succeeded.
    #[track_caller]
    pub fn close(self) -> String {
        self.send("WM_PROTOCOLS", [self.atom("WM_DELETE_WINDOW"), CURRENT_TIME, 0, 0, 0]);
        self.ends_well()
    }

    #[track_caller]
    pub fn ends_well(mut self) -> String {
        let started = Instant::now();
        while self.process.0.try_wait().unwrap().is_none() && started.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(50));
        }
        assert!(self.process.0.try_wait().unwrap().is_some_and(|status| status.success()), "{}", self.log());
        self.log()
    }

    fn send(&self, kind: &str, data: [u32; 5]) {
        let message = x::ClientMessageEvent::new(32, self.window, self.atom(kind), data);
        self.x.send_event(false, self.window, x::EventMask::NO_EVENT, message).unwrap().check().unwrap();
    }

    fn atom(&self, name: &str) -> x::Atom {
        self.x.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom
    }

    fn root(&self) -> x::Window {
        self.x.setup().roots[0].root
    }
}
