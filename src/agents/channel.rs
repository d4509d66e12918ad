//! A source that reads a channel, and gives way while that is empty.

use crate::__private::{Description, may_wait, rest, retry};
use crate::{Consumer, Context, List, Neg, Stop, demand::Ports};
use core::time::Duration;
use std::sync::mpsc::{Receiver, RecvTimeoutError};

/// The longest that an empty channel keeps its thread from other work, or the run from stopping.
const WAIT: Duration = Duration::from_millis(2);

/// `Received(ret, receiver) ~ ()` sends the list of a channel's messages to `ret`, and ends it when the
/// channel closes. That is one interaction for each message, and one for the end.
///
/// [`Items`](crate::list::Items) can read a channel too, but holds its thread until the next message. This
/// lets the run stop meanwhile, and lets the thread serve other channels.
///
/// ```
/// use std::sync::mpsc::{Receiver, channel};
///
/// inets::inet! {
///     use inets::list::{Map, Received};
///
///     net server(replies: out List<usize>, requests: Receiver<String>) {
///         Received(texts, requests) ~ (), Map(replies, |text: String| text.len()) ~ texts
///     }
/// }
///
/// let (ask, requests) = channel();
/// inets::with_net(|net| {
///     let replies = server(net, requests)?;
///     net.stream(&inets::Seq::new(), replies, |mut replies| {
///         for text in ["one", "three"] {
///             ask.send(text.to_owned()).unwrap();
///             assert_eq!(replies.next().transpose()?, Some(text.len()));
///         }
///         Ok(())
///     })
/// })?;
/// # Ok::<(), inets::Error>(())
/// ```
#[derive(Debug)]
pub struct Received<'n, T>(pub Neg<'n, List<'n, T>>, pub Receiver<T>);

impl<'n, T: Send + 'n> Consumer<'n, ()> for Received<'n, T> {
    fn interact(self, (): (), net: &mut Context<'n>) -> Result<(), Stop> {
        match self.1.recv_timeout(if may_wait(net) { WAIT } else { Duration::ZERO }) {
            Err(RecvTimeoutError::Timeout) => retry(net, (), self),
            Err(RecvTimeoutError::Disconnected) => net.link(List::Nil, self.0),
            Ok(message) => {
                let (tail, next) = net.name()?;
                net.link(List::Cons(message, tail), self.0)?;
                rest(net, (), Self(next, self.1))
            }
        }
    }

    fn visit_ports<'a>(this: &'a Self, ports: &mut Ports<'a, 'n>) {
        ports.output(&this.0);
    }

    fn dismantle(this: Self, net: &mut Context<'n>) -> Result<(), Stop> {
        net.close(this.0);
        Ok(())
    }

    fn __describe(this: &Self, to: &mut Description<'_, 'n>) {
        to.name("Received");
        to.output(&this.0);
        to.attribute(None);
    }
}

crate::inet! {
    pub extern agent Received<T>(out List<T>, Receiver<T>) >< ();
}
