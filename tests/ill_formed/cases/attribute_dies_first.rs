//! Attributes are dropped after the closure's own variables.
fn main() {
    let _ = inets::with_net(|net| {
        let text = String::from("short-lived");
        Ok(net.erase(text.as_str())?)
    });
}
