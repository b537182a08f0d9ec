//! `chordbg explore`

use anyhow::Result;
use clap::Args;

use super::exit::Exit;

#[derive(Args)]
pub struct Explore {}

impl Explore {
    pub fn run(self) -> Result<Exit> {
        anyhow::bail!("`explore` is not built yet")
    }
}
