//! Refuses work that cannot fit: a failed allocation would end the host process.

use crate::error::{Error, Result};

/// Requests below this are granted unseen, since asking the system costs more than a small solve.
const ALWAYS_AVAILABLE: f64 = 64e6;

/// Checks that `bytes` more can be had. `purpose` names what needs them, with its sizes.
pub fn require(bytes: f64, purpose: impl FnOnce() -> String) -> Result<()> {
    if bytes <= ALWAYS_AVAILABLE {
        return Ok(());
    }
    let available = available_bytes();
    let can_reserve = || Vec::<u8>::new().try_reserve_exact(bytes as usize).is_ok();
    if available.is_none_or(|available| bytes <= available) && can_reserve() {
        return Ok(());
    }
    let free = available.filter(|&free| free < bytes);
    Err(Error::Memory(format!(
        "{} needs about {:.1} GB, {}.",
        purpose(),
        bytes / 1e9,
        free.map_or("more than the system grants".into(), |free| format!(
            "but {:.1} GB of memory are available",
            free / 1e9
        ))
    )))
}

/// The least of the free memory and the container's limit, where the system tells them.
fn available_bytes() -> Option<f64> {
    let number_in = |path: &str, label: &str| -> Option<f64> {
        let text = std::fs::read_to_string(path).ok()?;
        let line = text.lines().find_map(|line| line.strip_prefix(label))?;
        line.split_whitespace().next()?.parse().ok()
    };
    let free = number_in("/proc/meminfo", "MemAvailable:").map(|kilobytes| 1024.0 * kilobytes);
    let container = number_in("/sys/fs/cgroup/memory.max", "");
    free.into_iter().chain(container).reduce(f64::min)
}
