//! Derives the reader and the writer of a game's messages. Use it through `ggzdmod::wire` or `ggzmod::wire`, the
//! first of which has its manual.
//!
//! Each derive is here twice, since its code must name a crate that the game depends on.

mod description;
mod expansion;

use proc_macro::TokenStream;
use quote::quote;

use description::Description;
use expansion::Expansion;

/// Derives `Message` for a type that has `#[wire(easysock)]` or `#[wire(dio)]`.
#[proc_macro_derive(ServerMessage, attributes(wire))]
pub fn server_message(input: TokenStream) -> TokenStream {
    derive(input, quote!(::ggzdmod::wire), Expansion::message)
}

/// Derives `Field`, for a type that is part of a message.
#[proc_macro_derive(ServerField, attributes(wire))]
pub fn server_field(input: TokenStream) -> TokenStream {
    derive(input, quote!(::ggzdmod::wire), Expansion::field)
}

/// Derives `Message` for a type that has `#[wire(easysock)]` or `#[wire(dio)]`.
#[proc_macro_derive(ClientMessage, attributes(wire))]
pub fn client_message(input: TokenStream) -> TokenStream {
    derive(input, quote!(::ggzmod::wire), Expansion::message)
}

/// Derives `Field`, for a type that is part of a message.
#[proc_macro_derive(ClientField, attributes(wire))]
pub fn client_field(input: TokenStream) -> TokenStream {
    derive(input, quote!(::ggzmod::wire), Expansion::field)
}

fn derive(
    input: TokenStream,
    wire: proc_macro2::TokenStream,
    expand: fn(&Expansion) -> syn::Result<proc_macro2::TokenStream>,
) -> TokenStream {
    let described = syn::parse(input).and_then(Description::of);
    let expanded = described.and_then(|description| expand(&Expansion { description, wire }));
    expanded.unwrap_or_else(syn::Error::into_compile_error).into()
}
