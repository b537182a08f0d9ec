//! Notices when a program's files are saved.

use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

use super::terminal::Input;

/// Watches the folders, not the files, since many editors save by renaming a new file over the old one.
pub fn watch(files: &[PathBuf], sender: Sender<Input>) -> notify::Result<RecommendedWatcher> {
    let in_place = |file: &PathBuf| {
        Some(
            std::path::absolute(file)
                .ok()?
                .parent()?
                .canonicalize()
                .ok()?
                .join(file.file_name()?),
        )
    };
    let watched: Vec<_> = files
        .iter()
        .flat_map(|file| [in_place(file), file.canonicalize().ok()])
        .flatten()
        .collect();
    let folders: Vec<_> = watched
        .iter()
        .filter_map(|file| file.parent())
        .map(Path::to_owned)
        .collect();
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
        // Reading the file again is an event too.
        if event.is_ok_and(|event| {
            !event.kind.is_access() && event.paths.iter().any(|path| watched.contains(path))
        }) {
            let _ = sender.send(Input::Saved);
        }
    })?;
    folders
        .iter()
        .try_for_each(|folder| watcher.watch(folder, RecursiveMode::NonRecursive))?;
    Ok(watcher)
}
