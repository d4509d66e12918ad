//! The shipped executors behind one type.

use crate::hosted::Hosted;
use inets::executor::Atomic;
use inets::{Error, FixedSeq, Limits, Net, Pos, Rayon, Seq, Stats, Threads, Value};

#[derive(Debug)]
pub enum Backend {
    Seq,
    Fixed,
    Threads(Threads),
    Rayon(Rayon),
    Spin(Hosted<Atomic>),
}

impl Backend {
    pub fn sequential() -> [Self; 2] {
        [Self::Seq, Self::Fixed]
    }

    pub fn parallel(threads: usize) -> [Self; 3] {
        let rayon = Rayon::with_threads(threads).unwrap();
        [
            Self::Threads(Threads::with_threads(threads).unwrap()),
            Self::Rayon(rayon),
            Self::Spin(Hosted::with_threads(threads)),
        ]
    }

    /// Each executor, and the parallel ones with 2 and 8 threads. A failing test's output ends with
    /// the one that it was using.
    pub fn all() -> impl Iterator<Item = Self> {
        let parallel = [2, 8].into_iter().flat_map(Self::parallel);
        Self::sequential().into_iter().chain(parallel).inspect(|backend| println!("{backend:?}"))
    }

    pub fn reduce(&self, net: &mut Net<'_, '_>) -> Result<Stats, Error> {
        self.reduce_with(net, Limits::new())
    }

    pub fn reduce_until_with<'n, T: Value<'n>>(
        &self,
        net: &mut Net<'n, '_>,
        port: &Pos<'n, T>,
        limits: Limits<'_>,
    ) -> Result<Stats, Error> {
        match self {
            Self::Seq => net.reduce_until_with(&Seq::new(), port, limits),
            Self::Fixed => net.reduce_until_with(&FixedSeq::<2048>::new(), port, limits),
            Self::Threads(pool) => net.reduce_until_with(pool, port, limits),
            Self::Rayon(pool) => net.reduce_until_with(pool, port, limits),
            Self::Spin(cores) => net.reduce_until_with(cores, port, limits),
        }
    }

    pub fn reduce_with(&self, net: &mut Net<'_, '_>, limits: Limits<'_>) -> Result<Stats, Error> {
        match self {
            Self::Seq => net.reduce_with(&Seq::new(), limits),
            Self::Fixed => net.reduce_with(&FixedSeq::<2048>::new(), limits),
            Self::Threads(pool) => net.reduce_with(pool, limits),
            Self::Rayon(pool) => net.reduce_with(pool, limits),
            Self::Spin(cores) => net.reduce_with(cores, limits),
        }
    }
}
