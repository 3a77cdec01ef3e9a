//! Reading, creating and replacing whole files.

use std::fs::{File, OpenOptions};
use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::path::Path;

use super::{Decoded, MAX_FILE_SIZE};

/// All the bytes, or one more than a source file may have.
pub fn read_source(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn open_text(path: &Path) -> io::Result<Decoded<BufReader<File>>> {
    File::open(path).map(BufReader::new).map(Decoded::new)
}

/// Renames a finished copy over the file, or over the one that it links to. So at every moment the
/// file holds either all of its old bytes or all of its new ones.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = path.canonicalize()?;
    let old = path.metadata()?;
    let folder = path.parent().filter(|_| old.is_file()).ok_or(ErrorKind::Unsupported)?;
    // Renaming asks only for leave to change the folder, which is not leave to change the file.
    OpenOptions::new().write(true).open(&path)?;
    let mut draft = tempfile::Builder::new().prefix(".fbow").tempfile_in(folder)?;
    draft.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Not everyone may give a file away, and it is replaced all the same.
        let _ = fchown(&draft, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(&draft, None, Some(old.gid())));
    }
    draft.as_file().set_permissions(old.permissions())?;
    draft.as_file().sync_all()?;
    draft.persist(&path).map_err(|failure| failure.error)?;
    Ok(())
}

/// Gives a finished copy the name `path`, or the one that it links to. So the file appears whole or
/// not at all.
pub fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let beside = |name: &Path| path.with_file_name("").join(name);
    let path = path.read_link().map_or(path.to_owned(), |target| beside(&target));
    let mut builder = tempfile::Builder::new();
    // As for any new file, the umask takes from these.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut draft = builder.prefix(".fbow").tempfile_in(path.with_file_name("."))?;
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist_noclobber(&path).map_err(|failure| failure.error)?;
    Ok(())
}

/// What went wrong with a file, without the system's error number.
pub fn io_cause(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "no such file".to_owned(),
        ErrorKind::AlreadyExists => "it already exists".to_owned(),
        ErrorKind::IsADirectory => "it is a folder".to_owned(),
        ErrorKind::InvalidData => error.to_string(),
        kind => kind.to_string(),
    }
}
