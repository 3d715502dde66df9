//! The code that reads and writes a type. Each piece is made beside its opposite, so that they stay alike.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Error, Generics, Ident, Member, Result, Type, parse_quote};

use crate::description::{Description, Extent, Field, Framing, Shape, Variant};

pub struct Expansion {
    pub description: Description,
    /// The path of the module with the traits.
    pub wire: TokenStream,
}

/// Statements that write to `out`, and an expression that reads from `input`, with `?`.
struct Code {
    write: TokenStream,
    read: TokenStream,
}

impl Expansion {
    pub fn message(&self) -> Result<TokenStream> {
        let Self { description, wire } = self;
        let needs_packet = description.fields().into_iter().find(|field| field.needs_packet());
        let framing = match (description.framing, needs_packet) {
            (Some(Framing::Dio), _) => quote!(Dio),
            (Some(Framing::Easysock), None) => quote!(Easysock),
            (Some(Framing::Easysock), Some(field)) => {
                return Err(Error::new_spanned(&field.ty, "only a packet has an end, so this needs `#[wire(dio)]`"));
            }
            (None, _) => {
                let cause = "a message needs `#[wire(easysock)]` or `#[wire(dio)]`";
                return Err(Error::new(description.name.span(), cause));
            }
        };
        let constant = quote!(const FRAMING: #wire::Framing = #wire::Framing::#framing;);
        Ok(self.implementation(quote!(Message), constant, [quote!(encode), quote!(decode)]))
    }

    pub fn field(&self) -> Result<TokenStream> {
        Ok(self.implementation(quote!(Field), TokenStream::new(), [quote!(write), quote!(read)]))
    }

    fn implementation(&self, name: TokenStream, constant: TokenStream, methods: [TokenStream; 2]) -> TokenStream {
        let (wire, ty, generics) = (&self.wire, &self.description.name, self.bounded_generics());
        let (parameters, arguments, bounds) = generics.split_for_impl();
        let (out, input, [write_method, read_method]) = (out(), input(), methods);
        let Code { write, read } = self.of_type();
        quote! {
            #[automatically_derived]
            impl #parameters #wire::#name for #ty #arguments #bounds {
                #constant

                fn #write_method(&self, #out: &mut #wire::Writer) {
                    #write
                }

                fn #read_method(#input: &mut #wire::Reader<'_>) -> ::core::result::Result<Self, #wire::DecodeError> {
                    let value = #read;
                    ::core::result::Result::Ok(value)
                }
            }
        }
    }

    fn bounded_generics(&self) -> Generics {
        let (wire, mut generics) = (&self.wire, self.description.generics.clone());
        for parameter in generics.type_params_mut() {
            parameter.bounds.push(parse_quote!(#wire::Field));
        }
        generics
    }

    fn of_type(&self) -> Code {
        match &self.description.shape {
            Shape::Converted(form) => self.converted(form, quote!(Self), quote!(self)),
            Shape::Struct(fields) => {
                let pattern = pattern(quote!(Self), fields);
                let Code { write, read } = self.of_fields(fields);
                Code { write: quote!(let #pattern = self; #write), read: quote!({ #read #pattern }) }
            }
            Shape::Enum { opcode, variants } => self.of_enum(opcode, variants),
        }
    }

    fn of_enum(&self, opcode: &Ident, variants: &[Variant]) -> Code {
        let (wire, out, input) = (&self.wire, out(), input());
        let (mut constants, mut writes, mut reads) = (TokenStream::new(), TokenStream::new(), TokenStream::new());
        let mut next = quote!(0);
        for (index, variant) in variants.iter().enumerate() {
            let constant = format_ident!("WIRE_OPCODE_{index}");
            let value = variant.opcode.as_ref().map_or(next, |value| quote!(#value));
            constants.extend(quote!(const #constant: #opcode = #value;));
            next = quote!(#constant + 1);

            let name = &variant.name;
            let pattern = pattern(quote!(Self::#name), &variant.fields);
            let Code { write, read } = self.of_variant(variant);
            writes.extend(quote!(#pattern => { #wire::Field::write(&#constant, #out); #write }));
            reads.extend(quote!(#constant => { #read #pattern }));
        }
        let what = format!("opcode of {}:", self.description.name);
        Code {
            write: quote!(#constants match self { #writes }),
            read: quote!({
                #constants
                match <#opcode as #wire::Field>::read(#input)? {
                    #reads
                    unknown => return ::core::result::Result::Err(#wire::DecodeError::unknown(#what, unknown)),
                }
            }),
        }
    }

    /// As [`Self::of_fields`].
    fn of_variant(&self, variant: &Variant) -> Code {
        let Some(form) = &variant.form else { return self.of_fields(&variant.fields) };
        let names: Vec<Ident> = variant.fields.iter().map(variable).collect();
        let types = variant.fields.iter().map(|field| &field.ty);
        let tuple = quote!(&(#(::core::clone::Clone::clone(#names),)*));
        let Code { write, read } = self.converted(form, quote!((#(#types,)*)), tuple);
        Code { write, read: quote!(let (#(#names,)*) = #read;) }
    }

    /// The fields are in variables of their own, so `read` is statements here.
    fn of_fields(&self, fields: &[Field]) -> Code {
        let (mut writes, mut reads) = (TokenStream::new(), TokenStream::new());
        for field in fields {
            let (name, ty, Code { write, read }) = (variable(field), &field.ty, self.of_field(field));
            writes.extend(write);
            reads.extend(quote!(let #name: #ty = #read;));
        }
        Code { write: writes, read: reads }
    }

    fn of_field(&self, field: &Field) -> Code {
        let (wire, out, input, name, ty) = (&self.wire, out(), input(), variable(field), &field.ty);
        let sent_type = field.form.as_ref().unwrap_or(ty);
        let sent = match &field.form {
            Some(form) => quote!(&<#form as #wire::Form<#ty>>::of(#name)),
            None => quote!(#name),
        };
        let (write, mut read) = match &field.extent {
            Extent::Own => (quote!(Field::write), quote!(<#sent_type as #wire::Field>::read(#input))),
            Extent::AtMost(most) => {
                (quote!(Field::write), quote!(<#sent_type as #wire::Bounded>::read_at_most(#input, #most)))
            }
            Extent::Count(count) => (quote!(derived::write_items), quote!(#wire::derived::read_items(#input, #count))),
            Extent::UntilEnd => (quote!(derived::write_items), quote!(#input.until_end(#wire::Field::read))),
        };
        if let Some(form) = &field.form {
            read = quote!(#read.and_then(<#form as #wire::Form<#ty>>::into_value));
        }
        if let Some(fallback) = &field.fallback {
            read = quote!(#wire::derived::if_cut_short(#read, #fallback));
        }
        // A type that cannot be sent is then what the compiler points at.
        Code { write: quote_spanned!(ty.span()=> #wire::#write(#sent, #out);), read: quote!(#read?) }
    }

    fn converted(&self, form: &Type, ty: TokenStream, value: TokenStream) -> Code {
        let (wire, out, input) = (&self.wire, out(), input());
        Code {
            write: quote!(#wire::Field::write(&<#form as #wire::Form<#ty>>::of(#value), #out);),
            read: quote!(<#form as #wire::Form<#ty>>::into_value(#wire::Field::read(#input)?)?),
        }
    }
}

/// It both takes a value apart and puts one together.
fn pattern(path: TokenStream, fields: &[Field]) -> TokenStream {
    let parts = fields.iter().map(|field| match (&field.member, variable(field)) {
        (Member::Named(_), name) => quote!(#name),
        (Member::Unnamed(index), name) => quote!(#index: #name),
    });
    quote!(#path { #(#parts),* })
}

/// A named field has its own name, by which a later `count` can use it.
fn variable(field: &Field) -> Ident {
    match &field.member {
        Member::Named(name) => name.clone(),
        Member::Unnamed(index) => format_ident!("field_{}", index.index),
    }
}

/// This and [`input`] are hygienic, so a field may have the same name.
fn out() -> Ident {
    Ident::new("out", Span::mixed_site())
}

fn input() -> Ident {
    Ident::new("input", Span::mixed_site())
}
