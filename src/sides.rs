//! The two sides of a program: its choreography and its network.

use crate::choreography::Choreography;
use crate::network::Network;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Choreography,
    Network,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Choreography, Side::Network];

    pub fn name(self) -> &'static str {
        match self {
            Side::Choreography => "choreography",
            Side::Network => "network",
        }
    }

    pub fn other(self) -> Side {
        match self {
            Side::Choreography => Side::Network,
            Side::Network => Side::Choreography,
        }
    }
}

/// The sides that a program or a state has. There is always at least one.
#[derive(Clone, Debug)]
pub enum Sides {
    /// A choreography that does not project.
    Choreography(Choreography),
    /// A network that was written by hand, or one that a search looks at alone.
    Network(Network),
    /// The choreography *leads*: steps are chosen there, and the network has to follow.
    Both(Choreography, Network),
}

impl Sides {
    #[inline]
    pub fn choreography(&self) -> Option<&Choreography> {
        match self {
            Sides::Choreography(choreography) | Sides::Both(choreography, _) => Some(choreography),
            Sides::Network(_) => None,
        }
    }

    #[inline]
    pub fn network(&self) -> Option<&Network> {
        match self {
            Sides::Network(network) | Sides::Both(_, network) => Some(network),
            Sides::Choreography(_) => None,
        }
    }

    #[inline]
    pub fn choreography_mut(&mut self) -> Option<&mut Choreography> {
        match self {
            Sides::Choreography(choreography) | Sides::Both(choreography, _) => Some(choreography),
            Sides::Network(_) => None,
        }
    }

    #[inline]
    pub fn network_mut(&mut self) -> Option<&mut Network> {
        match self {
            Sides::Network(network) | Sides::Both(_, network) => Some(network),
            Sides::Choreography(_) => None,
        }
    }

    pub fn has(&self, side: Side) -> bool {
        match side {
            Side::Choreography => self.choreography().is_some(),
            Side::Network => self.network().is_some(),
        }
    }

    /// The same choreography, if there is one, with this network.
    pub fn with_network(&self, network: Network) -> Sides {
        match self.choreography() {
            Some(choreography) => Sides::Both(choreography.clone(), network),
            None => Sides::Network(network),
        }
    }

    /// Drops the choreography, unless it is the only side.
    pub fn keep_the_network(&mut self) {
        if let Sides::Both(_, network) = self {
            *self = Sides::Network(network.clone());
        }
    }
}
