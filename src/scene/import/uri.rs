//! Turns a URI into bytes or a local file, forgiving what exporters and archives do to names.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::{HashMap, VecDeque};
use std::path::{Component, Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;
use unicode_normalization::UnicodeNormalization;

use super::fault::{Fault, Outcome, fail};

pub(super) enum Target {
    Inline(Vec<u8>),
    File(PathBuf),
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
        if let Some(data) = strip_scheme(uri, "data:") {
            return decode_data(data).map(Target::Inline);
        }
        if self.folder.is_none() {
            fail!("\"{uri}\" is another file, and a scene from bytes must hold all its data");
        }
        let spellings = spellings(uri);
        let Some(paths) = spellings.iter().map(|name| local_path(name)).collect::<Option<Vec<_>>>() else {
            fail!("\"{uri}\" is a network address, and those are never fetched");
        };
        // A path from the author's machine is of no use, but the file often lies beside the scene.
        let file_names = paths.iter().filter_map(|path| path.rsplit('/').next());
        let found = paths.iter().copied().chain(file_names).find_map(|path| self.find(Path::new(path)));
        found.map(Target::File).ok_or_else(|| Fault::new(format!("the file \"{uri}\" was not found")))
    }

    /// Looks for a file of the same name in the scene's subfolders. The one that shares the most folder names with
    /// the URI wins, and of equals the shallowest.
    pub fn search(&self, uri: &str) -> Option<PathBuf> {
        let folder = self.folder.as_ref()?;
        spellings(uri).iter().find_map(|spelling| {
            let parts: Vec<String> = local_path(spelling)?.rsplit('/').map(fold).collect();
            let shared = |path: &&PathBuf| {
                path.iter().rev().zip(&parts).take_while(|(name, part)| fold(&name.to_string_lossy()) == **part).count()
            };
            let namesakes = self.below.get_or_init(|| files_below(folder)).get(&parts[0])?;
            namesakes.iter().min_by_key(|path| Reverse(shared(path))).cloned()
        })
    }

    fn find(&mut self, path: &Path) -> Option<PathBuf> {
        let mut found = self.folder.clone()?;
        for component in path.components() {
            let exact = found.join(component);
            found = match component {
                Component::Normal(name) if !exact.exists() => {
                    self.listing(found).get(&fold(&name.to_string_lossy()))?.clone()
                }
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

/// A `%` may start an escape or be part of the name.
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

/// Windows ignores letter case, and macOS also how an accent is encoded.
fn fold(name: &str) -> String {
    name.nfd().flat_map(char::to_lowercase).collect()
}

fn strip_scheme<'a>(uri: &'a str, scheme: &str) -> Option<&'a str> {
    uri.split_at_checked(scheme.len()).filter(|(start, _)| start.eq_ignore_ascii_case(scheme)).map(|(_, rest)| rest)
}

/// `None` for anything that names another machine, a Windows share included.
fn local_path(uri: &str) -> Option<&str> {
    let path = strip_scheme(uri, "file://").filter(|path| path.starts_with('/')).unwrap_or(uri);
    // One letter before the colon is a drive.
    let has_host = path.starts_with("//") || path.find("://").is_some_and(|colon| colon > 1);
    (!has_host).then_some(path)
}

fn decode_data(data: &str) -> Outcome<Vec<u8>> {
    const BASE64: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
    );
    let Some((media_type, content)) = data.split_once(',') else { fail!("the data URI has no comma") };
    let mut content: Vec<u8> = percent_decode_str(content).collect();
    if !media_type.to_ascii_lowercase().ends_with(";base64") {
        return Ok(content);
    }
    content.retain(|byte| !byte.is_ascii_whitespace());
    BASE64.decode(content).map_err(|error| Fault::new(format!("the data URI is not valid base64: {error}")))
}
