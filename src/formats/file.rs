//! Whole files in and out, through gzip where needed.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use flate2::{Compression, read::MultiGzDecoder, write::GzEncoder};

use crate::error::{Error, Result};
use crate::linalg::memory;

const GZIP_MARK: &[u8] = &[0x1f, 0x8b];
/// Bytes of memory that reading a problem takes for each byte of its text.
const MEMORY_PER_BYTE: f64 = 8.0;

/// The file's content, decompressed if it is gzip.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let failure = |cause: io::Error| Error::File(format!("Cannot read '{}': {cause}.", path.display()));
    let stored = read_within_memory(File::open(path).map_err(failure)?, failure)?;
    if stored.starts_with(GZIP_MARK) {
        read_within_memory(MultiGzDecoder::new(&stored[..]), failure)
    } else {
        Ok(stored)
    }
}

fn read_within_memory(mut source: impl Read, failure: impl Fn(io::Error) -> Error) -> Result<Vec<u8>> {
    const CHUNK: u64 = 1 << 26;
    let mut bytes = Vec::new();
    while source.by_ref().take(CHUNK).read_to_end(&mut bytes).map_err(&failure)? > 0 {
        memory::require(MEMORY_PER_BYTE * bytes.len() as f64, || {
            format!("A file of {} bytes or more", bytes.len())
        })?;
    }
    Ok(bytes)
}

/// Writes beside the target and then renames, so that a failure leaves an old file whole.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut partial = path.as_os_str().to_owned();
    partial.push(format!(".{}.partial", std::process::id()));
    let write_all = || -> io::Result<()> {
        let mut file = File::create(&partial)?;
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
            let mut encoder = GzEncoder::new(&mut file, Compression::default());
            encoder.write_all(bytes)?;
            encoder.finish()?;
        } else {
            file.write_all(bytes)?;
        }
        file.sync_all()?;
        fs::rename(&partial, path)
    };
    write_all().map_err(|cause| {
        // The first failure is the one to report.
        let _ = fs::remove_file(&partial);
        Error::File(format!("Cannot write '{}': {cause}.", path.display()))
    })
}
