//! Pictures of typed nets. They are tested here because this package builds the drawing anyway.

use inets::{draw, with_net};

inets::inet! {
    agent Fib(out u64) >< u64;
    Fib(ret) >< n if n < 2 => ret ~ n;
    Fib(ret) >< n          => Fib(a) ~ n - 1, Fib(b) ~ n - 2, ret ~ a + b;

    net fib(ret: out u64, n: u64) { Fib(ret) ~ n }

    agent Double(out u64, in u64) >< ();
    Double(ret, n) >< () => ret ~ n.checked_mul(2).ok_or("<too much>")?;

    net double(ret: out u64, n: u64) { Double(ret, n) ~ () }
    net stuck(ret: out u64) { Double(Dup(ret, back), back) ~ () }
}

#[test]
fn a_page_has_a_net_for_each_interaction_and_leaves_the_result() {
    with_net(|net| {
        let ret = fib(net, 5)?;
        let page = draw::trace(net, &[("ret", &ret)]).unwrap();
        assert_eq!(page.matches("class=\"frame\"").count() as u64, net.stats().interactions + 1);
        assert!(page.contains("Fib &#62;&#60; 5") && page.contains("class=\"finished\""));
        assert!(draw::svg(&net.snapshot(&[("ret", &ret)])).unwrap().contains(">5<"));
        assert_eq!(net.read(ret)?, 5);
        Ok(())
    })
    .unwrap();
}

#[test]
fn a_page_says_why_it_ends_early() {
    let page = |choice: u8| {
        let page = with_net(|net| {
            let ret = match choice {
                0 => double(net, u64::MAX)?,
                1 => stuck(net)?,
                _ => {
                    let list = net.list(0..200)?;
                    net.erase(list)?;
                    fib(net, 1)?
                }
            };
            Ok(draw::trace(net, &[("ret", &ret)]))
        });
        page.unwrap()
    };
    assert!(page(0).unwrap().contains("&#60;too much&#62;"));
    assert!(page(1).unwrap().contains("in a vicious circle"));
    assert!(page(2).unwrap_err().to_string().contains("100 agents"));
}
