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

const FILES: [(&str, &str); 7] = starter![
    "calc.bow",
    "fbow.toml",
    "main.bow",
    "main.out",
    "numbers.bow",
    "printing.bow",
    "tests/sums.calc"
];

pub fn new(folder: &Path, reporter: &mut Reporter) -> Status {
    // Nothing is written unless all of it can be.
    for (name, _) in FILES {
        let path = folder.join(name);
        // Unlike `exists`, this sees a link that leads nowhere.
        if path.symlink_metadata().is_ok() {
            let what = format!("cannot create `{}`", path.display());
            return reporter.io_error(&what, &ErrorKind::AlreadyExists.into());
        }
    }
    if let Err(error) = write_files(folder) {
        return reporter.io_error(&format!("cannot create `{}`", folder.display()), &error);
    }
    let shown = folder.display();
    reporter.after_writing(writeln!(
        io::stdout(),
        "Created {shown}. In that folder, try:\n\n    fbow run main.bow\n    fbow run . tests/sums.calc\n    fbow test\n    fbow build"
    ))
}

fn write_files(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder.join("tests"))?;
    for (name, text) in FILES {
        File::create_new(folder.join(name))?.write_all(text.as_bytes())?;
    }
    Ok(())
}
