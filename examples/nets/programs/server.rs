//! A client sends requests to a server, and waits for each answer before it sends the next.

inets::inet! {
    type Request { Ask(u64, answer: out u64, more: in Request), Bye }

    agent Server(sum: u64) >< Request;
    Server(sum) >< Ask(x, answer, more) =>
        let sum = (sum + x) % 1000;
        answer ~ sum, Server(sum) ~ more;
    Server(_)   >< Bye                  => ;

    agent Client(out u64, channel: out Request, left: u32) >< u64;
    Client(ret, channel, 0)    >< x => channel ~ Bye, ret ~ x;
    Client(ret, channel, left) >< x =>
        channel ~ Ask(x + 1, answer, more), Client(ret, more, left - 1) ~ answer;

    pub net serve(ret: out u64, requests: u32) { Client(ret, Server(0), requests) ~ 1 }
}
