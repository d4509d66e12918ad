//! Interned identifiers.

use std::collections::HashMap;
use std::ops::Index;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ident(u32);

#[derive(Debug, Default)]
pub struct Idents {
    texts: Vec<Arc<str>>,
    by_text: HashMap<Arc<str>, Ident>,
}

impl Idents {
    pub fn intern(&mut self, text: &str) -> Ident {
        if let Some(&ident) = self.by_text.get(text) {
            return ident;
        }
        let ident = Ident(self.texts.len() as u32);
        let text: Arc<str> = text.into();
        self.texts.push(text.clone());
        self.by_text.insert(text, ident);
        ident
    }
}

impl Index<Ident> for Idents {
    type Output = str;

    fn index(&self, ident: Ident) -> &str {
        &self.texts[ident.0 as usize]
    }
}
