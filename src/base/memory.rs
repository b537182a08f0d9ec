//! A limit on the memory that this process uses, where the system tells how much that is.

pub struct MemoryLimit {
    bytes: u64,
    /// Above the limit once that has been met: memory that was freed may still count as used.
    tolerated: u64,
}

impl MemoryLimit {
    /// It leaves room within 2 GB for a table that doubles just before it is met.
    pub const USUAL_BYTES: u64 = 1_200 << 20;
    /// How often to check it. A search takes less than 100 MB in this time.
    pub const PERIOD: std::time::Duration = std::time::Duration::from_millis(40);

    pub fn new(bytes: u64) -> MemoryLimit {
        MemoryLimit {
            bytes,
            tolerated: bytes,
        }
    }

    /// Fails with the limit, in bytes, if more is in use.
    pub fn check(&mut self) -> Result<(), u64> {
        match resident_bytes() {
            Some(used) if used > self.tolerated => {
                self.tolerated = used + (32 << 20);
                Err(self.bytes)
            }
            _ => Ok(()),
        }
    }
}

fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))?;
    let kibibytes: u64 = line.trim().strip_suffix("kB")?.trim().parse().ok()?;
    Some(kibibytes << 10)
}
