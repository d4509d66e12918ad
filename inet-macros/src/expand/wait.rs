//! The agents that the macro makes. Each only waits for one wire, and is a closure over the rest of a rule.

use super::{Unit, hidden};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Ident;

impl Unit<'_> {
    pub fn private(&self) -> TokenStream {
        let root = &self.scope.root;
        quote!(#root::__private)
    }

    /// Starts a rule that has no cell to reuse.
    pub fn no_spare(&self) -> TokenStream {
        let (private, spare) = (self.private(), hidden("spare"));
        quote!(let mut #spare = ::core::option::Option::None::<#private::Spare<'n, ()>>;)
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

    /// Ends a rule by waiting for `supply`. If it has come, the code `now` gets it in `variable`.
    /// Otherwise the continuation `later` does, and a function then makes a name for its `output`.
    pub fn wait(
        &self,
        supply: TokenStream,
        variable: &impl ToTokens,
        now: Option<TokenStream>,
        later: &TokenStream,
        output: Option<Ident>,
    ) -> TokenStream {
        let (private, [net, spare, next, cell, result]) =
            (self.private(), ["net", "spare", "next", "cell", "result"].map(hidden));
        let recycle = quote!(#private::recycle(#net, #spare););
        let wait = if now.is_some() { quote!(wait_rarely) } else { quote!(wait) };
        let later = match output {
            None => quote!(#recycle return #private::#wait(#net, #next, #later);),
            Some(output) => quote! {
                #recycle
                let (#result, #output) = #net.name()?;
                #private::#wait(#net, #next, #later)?;
                return ::core::result::Result::Ok(#private::Supply::Later(#result));
            },
        };
        let Some(now) = now else { return quote!(let #next = #supply; #later) };
        quote! {
            match #private::begin(#net, #supply, #private::Place { nests: false, forks: false }) {
                ::core::result::Result::Ok((#next, #cell)) => {
                    #recycle
                    let #variable = #next;
                    let mut #spare = #cell;
                    #now
                }
                ::core::result::Result::Err(#next) => { #later }
            }
        }
    }
}
