//! A program as one executable: a copy of fbow, with the program's modules after it.
//!
//! The file ends with the bundle as JSON, its length in eight bytes, and [`MAGIC`]. The system's
//! loader ignores all three. Only the copy of fbow in the same file reads them, so the format needs
//! no version.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;

use crate::modules::Bundle;

const MAGIC: [u8; 16] = *b"\0Bowtie program\0";
const TRAILER_SIZE: u64 = (size_of::<u64>() + MAGIC.len()) as u64;

/// Writes the executable at `path`, which at every moment holds either the old file or the new one.
pub fn write(bundle: &Bundle, path: &Path) -> io::Result<()> {
    // A link stays a link.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if path.is_dir() {
        return Err(ErrorKind::IsADirectory.into());
    }
    // Renaming would replace a device or a pipe, too.
    if path.exists() && !path.is_file() {
        return Err(ErrorKind::Unsupported.into());
    }
    let folder = Path::new(".").join(path.with_file_name(""));
    std::fs::create_dir_all(&folder)?;

    let mut builder = tempfile::Builder::new();
    // As for any new file, the umask takes from these.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o777));
    let mut draft = builder.prefix(".fbow").tempfile_in(folder)?;
    io::copy(&mut own_file()?, draft.as_file_mut())?;
    let json = serde_json::to_vec(bundle)?;
    draft.write_all(&[&json[..], &(json.len() as u64).to_le_bytes(), &MAGIC].concat())?;
    draft.as_file().sync_all()?;
    draft.persist(&path).map_err(|failure| failure.error)?;
    Ok(())
}

/// The program that this process's own executable holds. It is `None` for fbow itself.
pub fn own_program() -> Option<io::Result<Bundle>> {
    let mut file = own_file().ok()?;
    let end = file.metadata().ok()?.len().checked_sub(TRAILER_SIZE)?;
    let mut trailer = [0; TRAILER_SIZE as usize];
    file.seek(SeekFrom::Start(end)).ok()?;
    file.read_exact(&mut trailer).ok()?;
    let length = u64::from_le_bytes(trailer.strip_suffix(&MAGIC)?.try_into().ok()?);
    Some(read_bundle(file, end, length))
}

fn read_bundle(mut file: File, end: u64, length: u64) -> io::Result<Bundle> {
    let start = end.checked_sub(length).ok_or(ErrorKind::InvalidData)?;
    let mut json = Vec::new();
    file.seek(SeekFrom::Start(start))?;
    file.take(length).read_to_end(&mut json)?;
    Ok(serde_json::from_slice(&json)?)
}

fn own_file() -> io::Result<File> {
    // On Linux this is the file that is running, even if a new build has just taken its name.
    File::open("/proc/self/exe").or_else(|_| File::open(std::env::current_exe()?))
}
