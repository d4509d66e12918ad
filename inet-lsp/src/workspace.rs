//! The files that the editor has open, and the programs that they belong to.

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fs, io};

use inet_program::source::Files;
use inet_program::{Diagnostic, EXTENSIONS, Options, Source};
use serde_json::{Value, json};

use crate::index::Index;
use crate::lines::Lines;
use crate::uri;

/// A program that reads more files than this most likely reads some again and again.
const MOST_USES: usize = 2_000;

/// A text as the server sees it, with line ends unified.
#[derive(Debug)]
pub struct File {
    pub path: PathBuf,
    pub uri: String,
    pub source: Source,
    pub lines: Lines,
}

impl File {
    fn new(path: PathBuf, uri: String, source: Source) -> Arc<Self> {
        Arc::new(Self { path, uri, lines: Lines::new(source.text()), source })
    }

    pub fn text(&self) -> &str {
        self.source.text()
    }

    pub fn location(&self, range: &Range<usize>) -> Value {
        json!({ "uri": self.uri, "range": self.lines.range(range) })
    }
}

/// The files at one moment: the editor's, and any that have been read from the disk since.
#[derive(Debug)]
pub struct Snapshot {
    folders: Vec<PathBuf>,
    files: Mutex<HashMap<PathBuf, Arc<File>>>,
}

impl Snapshot {
    fn files(&self) -> MutexGuard<'_, HashMap<PathBuf, Arc<File>>> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn file(&self, path: &Path) -> io::Result<Arc<File>> {
        if let Some(file) = self.files().get(path) {
            return Ok(file.clone());
        }
        // A pipe or a terminal might never answer.
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        let file = File::new(path.into(), uri::from_path(path), Source::open(path)?);
        self.files().insert(path.into(), file.clone());
        Ok(file)
    }

    /// `inet run` looks in the folder where it was started, and then beside the file. That folder is not known here, so
    /// the workspace stands for it, or else any folder above the file.
    pub fn locate(&self, written: &Path, from: &Path) -> PathBuf {
        let around =
            self.folders.iter().map(PathBuf::as_path).filter(|folder| from.starts_with(folder));
        let above = from.ancestors().skip(1).filter(|folder| folder.is_absolute());
        let others = self.folders.iter().map(PathBuf::as_path);
        let places = || {
            around
                .clone()
                .chain(above.clone())
                .chain(others.clone())
                .map(|folder| uri::canonical(&folder.join(written)))
        };
        let found = places().find(|path| self.files().contains_key(path) || path.is_file());
        found.or_else(|| places().next()).unwrap_or_else(|| written.into())
    }

    /// Every program in the editor, in the workspace, or else beside `near`.
    pub fn all(&self, near: &Path) -> Vec<Arc<File>> {
        let mut paths: Vec<_> = self.files().keys().cloned().collect();
        let mut folders: Vec<_> =
            self.folders.iter().map(|folder| (folder.clone(), true)).collect();
        folders.extend(near.parent().map(|folder| (folder.into(), false)));
        while let Some((folder, is_deep)) = folders.pop() {
            for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
                let (path, name) = (entry.path(), entry.file_name());
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    let is_foreign = name.as_encoded_bytes().starts_with(b".")
                        || path.join("CACHEDIR.TAG").exists();
                    folders.extend((is_deep && !is_foreign).then_some((path, true)));
                } else if path
                    .extension()
                    .is_some_and(|its| EXTENSIONS.iter().any(|&known| its == known))
                {
                    paths.push(uri::canonical(&path));
                }
            }
        }
        paths.sort();
        paths.dedup();
        paths.iter().filter_map(|path| self.file(path).ok()).collect()
    }
}

/// One reading of a program, from its first statement to its last.
struct Reading {
    snapshot: Arc<Snapshot>,
    uses: AtomicUsize,
    /// Each file that was asked for, and the first that asked.
    users: Mutex<HashMap<PathBuf, PathBuf>>,
}

impl Files for Reading {
    fn locate(&self, written: &Path, from: &Path) -> PathBuf {
        let path = self.snapshot.locate(written, from);
        let mut users = self.users.lock().unwrap_or_else(PoisonError::into_inner);
        users.entry(path.clone()).or_insert_with(|| from.into());
        path
    }

    fn open(&self, path: &Path) -> io::Result<Source> {
        // ORDERING: only one thread reads a program.
        if self.uses.fetch_add(1, Relaxed) >= MOST_USES {
            return Err(io::Error::other(format!(
                "the editor follows at most {MOST_USES} `use` commands"
            )));
        }
        Ok(self.snapshot.file(path)?.source.clone())
    }
}

/// A file that is taken for a whole program, with those that it uses.
pub struct Analysis {
    pub root: Arc<File>,
    pub snapshot: Arc<Snapshot>,
    pub diagnostics: Vec<Diagnostic>,
    /// For each file that is used, the first that uses it.
    pub users: HashMap<PathBuf, PathBuf>,
    index: OnceCell<Index>,
}

impl Analysis {
    fn new(root: Arc<File>, snapshot: Arc<Snapshot>) -> Self {
        let (source, reading) = read(&root, &snapshot);
        let diagnostics = inet_program::check(source, &Options::new());
        let mut users = reading.users.lock().unwrap_or_else(PoisonError::into_inner).clone();
        users.remove(&root.path);
        Self { root, snapshot, diagnostics, users, index: OnceCell::new() }
    }

    fn includes(&self, path: &Path) -> bool {
        self.root.path == path || self.users.contains_key(path)
    }

    pub fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            Index::new(&self.root, read(&self.root, &self.snapshot).0, &self.snapshot)
        })
    }
}

fn read(root: &File, snapshot: &Arc<Snapshot>) -> (Source, Arc<Reading>) {
    let reading =
        Arc::new(Reading { snapshot: snapshot.clone(), uses: 0.into(), users: Mutex::default() });
    (root.source.among(&root.path, reading.clone()), reading)
}

pub struct Document {
    /// As the editor has it.
    pub text: String,
    pub version: Value,
    pub file: Arc<File>,
    analysis: OnceCell<Rc<Analysis>>,
}

#[derive(Default)]
pub struct Workspace {
    pub folders: Vec<PathBuf>,
    pub documents: BTreeMap<PathBuf, Document>,
}

impl Workspace {
    pub fn set(&mut self, uri: &str, text: String, version: Value) {
        let path = uri::to_path(uri);
        self.forget(&path);
        // A source drops a byte-order mark, but the editor counts it. Another blank of its size stands in.
        let seen = text
            .strip_prefix('\u{FEFF}')
            .map_or_else(|| text.clone(), |rest| format!("\u{2060}{rest}"));
        let file =
            File::new(path.clone(), uri.into(), Source::new(path.display().to_string(), seen));
        self.documents.insert(path, Document { text, version, file, analysis: OnceCell::new() });
    }

    pub fn close(&mut self, uri: &str) {
        let path = uri::to_path(uri);
        self.documents.remove(&path);
        self.forget(&path);
    }

    /// Drops what was known of each program that includes the file.
    fn forget(&mut self, path: &Path) {
        for document in self.documents.values_mut() {
            if document.analysis.get().is_some_and(|analysis| analysis.includes(path)) {
                document.analysis.take();
            }
        }
    }

    pub fn forget_all(&mut self) {
        self.documents.values_mut().for_each(|document| document.analysis = OnceCell::new());
    }

    /// The files as they are now.
    pub fn snapshot(&self) -> Snapshot {
        let files =
            self.documents.iter().map(|(path, document)| (path.clone(), document.file.clone()));
        Snapshot { folders: self.folders.clone(), files: Mutex::new(files.collect()) }
    }

    /// The largest open program that includes the file, since a library may rely on what its user defines.
    pub fn analysis(&self, path: &Path) -> Option<Rc<Analysis>> {
        let analyse = |document: &Document| {
            let new = || Rc::new(Analysis::new(document.file.clone(), Arc::new(self.snapshot())));
            document.analysis.get_or_init(new).clone()
        };
        let including =
            self.documents.values().map(analyse).filter(|analysis| analysis.includes(path));
        including.max_by_key(|analysis| (analysis.users.len(), analysis.root.path == path))
    }
}
