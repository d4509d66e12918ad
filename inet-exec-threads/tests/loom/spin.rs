//! Hand-over and termination among the cores of `Spin`.

use crate::kinds::Chosen;
use crate::pool::{Meeting, reduce_relay, relay};
use crate::rig::{check, check_kinds, spawn, start};
use inet_core::{Error, with_net};
use inet_exec_spin::Spin;
use std::sync::Arc;

type Cores = Spin<Chosen, 4>;

/// Runs `body` while other cores each call in once, before, during or after it.
fn with_cores(others: usize, body: impl FnOnce(&Cores) -> Result<(), Error>) -> Result<(), Error> {
    let cores = Arc::new(Cores::new());
    let core = |cores: Arc<Cores>| spawn(move || _ = cores.work());
    let others: Vec<_> = (0..others).map(|_| core(cores.clone())).collect();
    body(&cores)?;
    others.into_iter().for_each(|other| other.join().unwrap());
    Ok(())
}

#[test]
fn a_run_ends_exactly_when_its_work_does_whenever_a_core_joins() {
    check_kinds(Some(3), || with_cores(1, reduce_relay));
}

#[test]
fn one_net_follows_another() {
    check(Some(2), || {
        with_cores(1, |cores| reduce_relay(cores).and_then(|()| reduce_relay(cores)))
    });
}

/// The caller cannot do both rules itself, so a task that the other core misses is a deadlock.
#[test]
fn a_task_is_handed_to_an_idle_core() {
    check(Some(2), || {
        let (cores, meeting) = (Arc::new(Cores::new()), Meeting::default());
        let (other, helper) = (&std::sync::Mutex::new(None), cores.clone());
        with_net(|net| {
            start(net, |net| {
                let core = spawn(move || assert_eq!(helper.work(), 1));
                *other.lock().unwrap() = Some(core);
                let guest = net.neg(crate::rig::rule(|(), _| meeting.attend()))?;
                net.link((), guest)?;
                net.publish();
                meeting.attend()
            })?;
            net.reduce(&*cores)
        })?;
        other.lock().unwrap().take().unwrap().join().unwrap();
        Ok(())
    });
}

#[test]
fn a_failure_on_either_core_ends_the_run() {
    check(Some(2), || {
        with_cores(1, |cores| {
            let outcome = with_net(|net| {
                let _out = relay(net)?;
                start(net, |net| Err(net.fail("planted")))?;
                net.reduce(cores)
            });
            assert!(matches!(outcome, Err(Error::Rule(_))));
            Ok(())
        })
    });
}
