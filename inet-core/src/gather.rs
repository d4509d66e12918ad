//! Any number of ports, joined into one that supplies all their values.

use crate::codegen::{Supply, want};
use crate::inspection::Description;
use crate::{Consumer, Context, Inputs, Neg, Ports, Pos, Stop, Value};
use alloc::vec::Vec;

/// A port whose value has not been taken yet, and the ports after it.
struct Pending<'n, T>(Pos<'n, T>, Option<Pos<'n, Self>>);

impl<'n, T: Value<'n>> Value<'n> for Pending<'n, T> {
    fn erase(self, net: &mut Context<'n>) -> Result<(), Stop> {
        net.erase(self.0)?;
        self.1.map_or(Ok(()), |rest| net.erase(rest))
    }

    fn visit_inputs<'a>(this: &'a Self, inputs: &mut Inputs<'a, 'n>) {
        inputs.add(&this.0);
        this.1.iter().for_each(|rest| inputs.add(rest));
    }

    fn __describe(this: &Self, to: &mut Description<'_, 'n>) {
        to.name("Pending");
        to.input(&this.0);
        this.1.iter().for_each(|rest| to.input(rest));
    }
}

/// Waits at each port in turn. Until the first value has come, `V` is an empty array, which takes no room.
struct Gather<'n, T, V> {
    ret: Neg<'n, Vec<T>>,
    values: V,
    rest: Option<Pos<'n, Pending<'n, T>>>,
}

impl<'n, T: Value<'n>, V: Into<Vec<T>> + Send + 'n> Gather<'n, T, V> {
    fn go_on(self, net: &mut Context<'n>) -> Result<(), Stop> {
        let Some(rest) = self.rest else { return net.link(self.values.into(), self.ret) };
        let Ok(Pending(port, rest)) = net.poll(rest) else {
            unreachable!("the ports are listed before the agent is made")
        };
        net.link(port, Self { rest, ..self })
    }
}

impl<'n, T: Value<'n>, V: Into<Vec<T>> + Send + 'n> Consumer<'n, T> for Gather<'n, T, V> {
    const __TIMES_ITSELF: bool = true;

    fn interact(self, value: T, net: &mut Context<'n>) -> Result<(), Stop> {
        let mut values = self.values.into();
        values.push(value);
        Gather { ret: self.ret, values, rest: self.rest }.go_on(net)
    }

    fn visit_ports<'a>(this: &'a Self, ports: &mut Ports<'a, 'n>) {
        ports.output(&this.ret);
        this.rest.iter().for_each(|rest| ports.input(rest));
    }

    fn dismantle(this: Self, net: &mut Context<'n>) -> Result<(), Stop> {
        net.close(this.ret);
        this.rest.map_or(Ok(()), |rest| net.erase(rest))
    }

    fn __describe(this: &Self, to: &mut Description<'_, 'n>) {
        to.name("Gather");
        to.output(&this.ret);
        this.rest.iter().for_each(|rest| to.input(rest));
    }
}

impl<'n> Context<'n> {
    /// The port that supplies the values at `ports`, in their order, once all have arrived. That takes one interaction
    /// for each, and wants them all.
    ///
    /// It suits Rust values. To join subnets, such as lists, use `Chain::from_ports`.
    ///
    /// ```
    /// let letters = inets::with_net(|net| {
    ///     let (late, to_late) = net.name()?;
    ///     let ports = vec![late, net.pos('b')?];
    ///     let all = net.gather(ports)?;
    ///     net.link('a', to_late)?;
    ///     net.reduce_and_read(&inets::Seq::new(), all)
    /// })?;
    /// assert_eq!(letters, ['a', 'b']);
    /// # Ok::<(), inets::Error>(())
    /// ```
    pub fn gather<T: Value<'n>>(
        &mut self,
        ports: impl IntoIterator<Item = Pos<'n, T>, IntoIter: DoubleEndedIterator>,
    ) -> Result<Pos<'n, Vec<T>>, Stop> {
        let mut rest = None;
        for port in ports.into_iter().rev() {
            // Lazy ones would otherwise be made one after another.
            let supply =
                if self.is_lazy(&port) { want(self, port, true)? } else { Supply::Later(port) };
            let port = self.pos(supply)?;
            rest = Some(self.pos(Pending(port, rest))?);
        }
        let (all, ret) = self.name()?;
        Gather { ret, values: [], rest }.go_on(self).map(|()| all)
    }
}
