//! `fbow new`

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use super::Status;
use super::reporter::Reporter;

macro_rules! starter {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("starter/", $name)))),*]
    };
}

const FILES: [(&str, &str); 4] = starter!["main.bow", "main.out", "numbers.bow", "printing.bow"];

pub fn new(folder: &Path, reporter: &mut Reporter) -> Status {
    // Nothing is written unless all of it can be.
    if let Some(taken) =
        FILES.iter().map(|(name, _)| folder.join(name)).find(|path| path.symlink_metadata().is_ok())
    {
        return reporter.io_error(
            &format!("cannot create `{}`", taken.display()),
            &ErrorKind::AlreadyExists.into(),
        );
    }
    let write = |(name, text): &(&str, &str)| {
        File::create_new(folder.join(name))?.write_all(text.as_bytes())
    };
    if let Err(error) = fs::create_dir_all(folder).and_then(|()| FILES.iter().try_for_each(write)) {
        return reporter.io_error(&format!("cannot create `{}`", folder.display()), &error);
    }
    let shown = folder.display();
    reporter.after_writing(writeln!(
        io::stdout(),
        "Created {shown}. In that folder, try:\n\n    fbow run main.bow\n    fbow test"
    ))
}
