//! Turns a URI into bytes or a local file, forgiving what exporters and archives do to names.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::{HashMap, VecDeque};
use std::path::{Component, Path, PathBuf};

use data_url::DataUrl;
use percent_encoding::percent_decode_str;
use unicode_normalization::UnicodeNormalization;

use super::fault::{Fault, Outcome, Within, fail};

pub(super) enum Target {
    Inline(Vec<u8>),
    File(PathBuf),
    /// A file of the same name as the one that the URI gives.
    StandIn(PathBuf),
}

pub(super) struct Resolver {
    /// `None` for a scene that is not from a file. It may read none.
    folder: Option<PathBuf>,
    /// The entries of each folder that was searched, by their folded names.
    listings: HashMap<PathBuf, HashMap<String, PathBuf>>,
    /// The files in the subfolders, by their folded names, shallowest first.
    below: OnceCell<HashMap<String, Vec<PathBuf>>>,
}

impl Resolver {
    pub fn new(folder: Option<&Path>) -> Self {
        Self {
            folder: folder.map(|folder| Path::new(".").join(folder)),
            listings: HashMap::new(),
            below: OnceCell::new(),
        }
    }

    pub fn resolve(&mut self, uri: &str) -> Outcome<Target> {
        if strip_scheme(uri, "data:").is_some() {
            let url = DataUrl::process(uri).map_err(Fault::new)?;
            let decoded = url.decode_to_vec().within("the data URI is not valid base64");
            return decoded.map(|(bytes, _)| Target::Inline(bytes));
        }
        if self.folder.is_none() {
            fail!("\"{uri}\" is another file, and a scene from bytes must hold all its data");
        }
        let spellings = spellings(uri);
        if spellings.iter().any(|name| is_remote(name)) {
            fail!("\"{uri}\" is a network address, and those are never fetched");
        }
        let is_relative = !spellings.iter().any(|name| is_absolute(name));
        if let Some(found) = spellings.iter().filter(|_| is_relative).find_map(|name| self.find(Path::new(name))) {
            return Ok(Target::File(found));
        }
        // A path from the author's machine is of no use, but the file often lies beside the scene.
        let found = spellings.iter().find_map(|name| self.find(Path::new(parts_from_last(name).next()?)));
        let advice = if is_relative { "" } else { ", and a file of that name was not found beside the scene" };
        found.map(Target::StandIn).ok_or_else(|| Fault::new(why_unread(uri) + advice))
    }

    /// Looks for a file of the same name in the scene's subfolders. The one that shares the most folder names with
    /// the URI wins, and of equals the shallowest.
    pub fn search(&self, uri: &str) -> Option<PathBuf> {
        let folder = self.folder.as_ref()?;
        spellings(uri).iter().filter(|name| !is_remote(name)).find_map(|spelling| {
            let parts: Vec<String> = parts_from_last(spelling).map(fold).collect();
            let shared = |path: &&PathBuf| {
                path.iter().rev().zip(&parts).take_while(|(name, part)| fold(&name.to_string_lossy()) == **part).count()
            };
            let namesakes = self.below.get_or_init(|| files_below(folder)).get(&parts[0])?;
            namesakes.iter().min_by_key(|path| Reverse(shared(path))).cloned()
        })
    }

    /// Tells the user which file stands in for a URI.
    pub fn describe_stand_in(&self, uri: &str, found: &Path) -> String {
        let folder = self.folder.clone().unwrap_or_default();
        let within =
            [folder.canonicalize().ok(), Some(folder)].iter().flatten().find_map(|it| found.strip_prefix(it).ok());
        let name = within.or(found.file_name().map(Path::new)).unwrap_or(found);
        let place = if name.components().count() > 1 { "in a subfolder" } else { "beside the scene" };
        format!("{}; \"{}\", {place}, stands in for it", why_unread(uri), name.display())
    }

    fn find(&mut self, path: &Path) -> Option<PathBuf> {
        let mut found = self.folder.clone()?;
        for component in path.components() {
            let exact = found.join(component);
            found = match component {
                Component::Normal(name) if !exact.exists() => {
                    self.listing(found).get(&fold(&name.to_string_lossy()))?.clone()
                }
                Component::Prefix(_) | Component::RootDir => return None,
                _ => exact,
            };
        }
        // Canonical, so that a file is read once however it is spelt.
        found.is_file().then(|| dunce::canonicalize(&found).unwrap_or(found))
    }

    fn listing(&mut self, folder: PathBuf) -> &HashMap<String, PathBuf> {
        self.listings.entry(folder).or_insert_with_key(|folder| {
            let mut entries: Vec<_> = folder.read_dir().into_iter().flatten().flatten().collect();
            // Of two names that fold alike, always take the same one.
            entries.sort_by_key(|entry| entry.file_name());
            entries.iter().map(|entry| (fold(&entry.file_name().to_string_lossy()), entry.path())).collect()
        })
    }
}

/// The URI with and without percent-decoding, since a `%` may be part of the name.
fn spellings(uri: &str) -> [String; 2] {
    [&percent_decode_str(uri).decode_utf8_lossy(), uri].map(|name| name.replace('\\', "/"))
}

/// The search is bounded, because a scene may lie in a home folder. It follows no link, so it stays inside.
fn files_below(folder: &Path) -> HashMap<String, Vec<PathBuf>> {
    const DEEPEST: usize = 4;
    const MOST_ENTRIES: usize = 20_000;
    let mut files: HashMap<String, Vec<PathBuf>> = HashMap::new();
    let (mut pending, mut entries_left) = (VecDeque::from([(folder.to_owned(), 0)]), MOST_ENTRIES);
    while let Some((folder, depth)) = pending.pop_front().filter(|_| entries_left > 0) {
        let mut entries: Vec<_> = folder.read_dir().into_iter().flatten().take(entries_left).flatten().collect();
        entries_left -= entries.len();
        entries.sort_by_key(|entry| entry.file_name());
        for entry in entries {
            let name = fold(&entry.file_name().to_string_lossy());
            match entry.file_type() {
                Ok(kind) if kind.is_file() => files.entry(name).or_default().push(entry.path()),
                Ok(kind) if kind.is_dir() && depth < DEEPEST && !name.starts_with('.') => {
                    pending.push_back((entry.path(), depth + 1));
                }
                _ => {}
            }
        }
    }
    files
}

/// Folds letter case and Unicode form, which Windows and macOS ignore in names.
fn fold(name: &str) -> String {
    name.nfd().flat_map(char::to_lowercase).collect()
}

fn strip_scheme<'a>(uri: &'a str, scheme: &str) -> Option<&'a str> {
    uri.split_at_checked(scheme.len()).filter(|(start, _)| start.eq_ignore_ascii_case(scheme)).map(|(_, rest)| rest)
}

fn is_remote(uri: &str) -> bool {
    // One letter before the colon is a drive.
    strip_scheme(uri, "file:").is_none() && uri.find("://").is_some_and(|colon| colon > 1)
}

/// Whether a path is absolute on any system. Such a path is never opened, or a scene could put any of the user's files
/// in a picture.
fn is_absolute(uri: &str) -> bool {
    matches!(uri.as_bytes(), [b'/', ..] | [b'a'..=b'z' | b'A'..=b'Z', b':', ..]) || strip_scheme(uri, "file:").is_some()
}

fn parts_from_last(uri: &str) -> impl Iterator<Item = &str> {
    strip_scheme(uri, "file:").unwrap_or(uri).rsplit('/')
}

fn why_unread(uri: &str) -> String {
    if spellings(uri).iter().any(|name| is_absolute(name)) {
        format!("\"{uri}\" is an absolute path, which is never opened")
    } else {
        format!("the file \"{uri}\" was not found")
    }
}
