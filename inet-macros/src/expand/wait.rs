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

    pub fn continuation(&self, parameter: &impl ToTokens, code: &TokenStream) -> TokenStream {
        let (net, no_spare) = (hidden("net"), self.no_spare());
        quote!(move |#parameter, #net| { #no_spare #code })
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
