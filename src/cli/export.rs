//! `chordbg export`

use anyhow::Result;
use clap::Args;

use super::exit::Exit;

#[derive(Args)]
pub struct Export {}

impl Export {
    pub fn run(self) -> Result<Exit> {
        anyhow::bail!("`export` is not built yet")
    }
}
