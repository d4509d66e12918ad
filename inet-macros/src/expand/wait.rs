//! The agents that the macro makes. Each only waits for one wire, and is a closure over the rest of a rule.

use super::{Unit, hidden};
use crate::tokens::is_unique;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Ident;

impl Unit<'_> {
    pub fn private(&self) -> TokenStream {
        let root = &self.scope.root;
        quote!(#root::__private)
    }

    /// Runs `code` in a frame of its own, and gives what it returns.
    pub fn apart(&self, code: &TokenStream) -> TokenStream {
        let (private, net) = (self.private(), hidden("net"));
        quote!(#private::apart(#net, #[inline(never)] move |#net| { #code }))
    }

    /// Returns what `code` does, which seldom runs.
    pub fn rarely(&self, code: &TokenStream) -> TokenStream {
        let (private, net) = (self.private(), hidden("net"));
        quote!(return #private::rarely(#net, #[cold] #[inline(never)] move |#net| { #code });)
    }

    /// The name, the ports and the rule of an agent that waits on behalf of `name`. Each port is a
    /// variable, and whether that is an input.
    pub fn continuation(
        &self,
        name: &str,
        parameter: &impl ToTokens,
        ports: &[(Ident, bool)],
        code: &TokenStream,
    ) -> TokenStream {
        let (private, net, name) = (self.private(), hidden("net"), format!("{name}'"));
        let list = ports.iter().rfold(quote!(()), |rest, (port, is_input)| match is_input {
            true => quote!((#private::In(#port), #rest)),
            false => quote!((#private::Out(#port), #rest)),
        });
        let variables = ports.iter().map(|(port, _)| port);
        quote!(|| #name, #list, move |#parameter, #list, #net| { let _ = (#(&#variables,)*); #code })
    }

    /// Leaves `supply` to the continuation `agent`.
    pub fn wait_later(
        &self,
        supply: &impl ToTokens,
        agent: &TokenStream,
        is_rare: bool,
    ) -> TokenStream {
        let (private, net) = (self.private(), hidden("net"));
        let wait = if is_rare { quote!(wait_rarely) } else { quote!(wait) };
        quote!(#private::#wait(#net, #supply, #agent)?;)
    }

    /// Whether the code that `item` has for a value that has not come seldom runs, and so is kept short.
    pub fn seldom_waits(&self, item: usize) -> bool {
        !self.is_lazy(item) && !self.scope.converses(item) && !self.has_rust(item, is_unique)
    }

    /// Ends a rule by waiting for `supply`. If it has come, the code `now` gets it in `variable`.
    /// Otherwise the code `later` runs.
    pub fn wait(
        &self,
        supply: &impl ToTokens,
        variable: &impl ToTokens,
        now: Option<TokenStream>,
        later: &TokenStream,
        is_paid: bool,
    ) -> TokenStream {
        let (private, [net, spare, next, cell]) =
            (self.private(), ["net", "spare", "next", "cell"].map(hidden));
        let Some(now) = now else { return quote!(let #next = #supply; #later) };
        quote! {
            match #private::begin(#net, #supply, #private::Place { is_paid: #is_paid, ..#private::Place::HERE }) {
                ::core::result::Result::Ok((#next, #cell)) => {
                    #private::keep(#net, &mut #spare, #cell);
                    let #variable = #next;
                    #now
                }
                ::core::result::Result::Err(#next) => { #later }
            }
        }
    }
}
