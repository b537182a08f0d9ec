//! A limit on the memory that chordbg uses. It is read from `/proc`, so it has no effect on a system without that.

pub struct MemoryLimit {
    bytes: u64,
    /// The use at which `check` fails. It is raised after each failure, because the allocator may keep freed memory,
    /// and the next search should not fail at once for that reason.
    tolerated: u64,
}

impl MemoryLimit {
    /// The aim is to stay within 2 GB, even if a hash table doubles just before this limit is met.
    pub const USUAL_BYTES: u64 = 1_200 << 20;
    /// How often to call `check`. A search allocates less than 100 MB in this time.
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
