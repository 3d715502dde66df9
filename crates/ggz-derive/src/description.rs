//! What a type and its `#[wire(…)]` attributes say of its bytes.

use syn::meta::ParseNestedMeta;
use syn::{Attribute, Data, DeriveInput, Error, Expr, Generics, Ident, Member, Result, Type, parse_quote};

pub struct Description {
    pub name: Ident,
    pub generics: Generics,
    pub framing: Option<Framing>,
    pub shape: Shape,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Framing {
    Easysock,
    Dio,
}

pub enum Shape {
    /// It is sent as this other type.
    Converted(Type),
    Struct(Vec<Field>),
    Enum {
        opcode: Ident,
        variants: Vec<Variant>,
    },
}

pub struct Variant {
    pub name: Ident,
    /// Without one, it is one more than the last.
    pub opcode: Option<Expr>,
    /// What the tuple of its fields is sent as.
    pub form: Option<Type>,
    pub fields: Vec<Field>,
}

pub struct Field {
    pub member: Member,
    pub ty: Type,
    pub form: Option<Type>,
    pub extent: Extent,
    /// Its value if the packet ends before it does.
    pub fallback: Option<Expr>,
}

/// How far a field reaches.
pub enum Extent {
    /// As its type says.
    Own,
    /// The same, with a limit on a number or on the length of a list.
    AtMost(Expr),
    /// A list without a count, of as many items as earlier fields say.
    Count(Expr),
    /// A list without a count, which fills the rest of the packet.
    UntilEnd,
}

impl Description {
    pub fn of(input: DeriveInput) -> Result<Self> {
        let (mut framing, mut form) = (None, None);
        for_each_key(&input.attrs, |key| {
            if key.path.is_ident("easysock") {
                set_once(&mut framing, Framing::Easysock, &key)
            } else if key.path.is_ident("dio") {
                set_once(&mut framing, Framing::Dio, &key)
            } else if key.path.is_ident("as") {
                set_once(&mut form, key.value()?.parse()?, &key)
            } else {
                Err(key.error("a type can have `easysock`, `dio` and `as`"))
            }
        })?;
        let shape = match (form, input.data) {
            (Some(form), _) => Shape::Converted(form),
            (None, Data::Struct(data)) => Shape::Struct(fields_of(data.fields)?),
            (None, Data::Enum(data)) => Shape::Enum {
                opcode: opcode_type(&input.attrs)?,
                variants: data.variants.into_iter().map(Variant::of).collect::<Result<_>>()?,
            },
            (None, Data::Union(_)) => return Err(Error::new(input.ident.span(), "a union cannot be sent")),
        };
        Ok(Self { name: input.ident, generics: input.generics, framing, shape })
    }

    pub fn fields(&self) -> Vec<&Field> {
        match &self.shape {
            Shape::Converted(_) => Vec::new(),
            Shape::Struct(fields) => fields.iter().collect(),
            Shape::Enum { variants, .. } => variants.iter().flat_map(|variant| &variant.fields).collect(),
        }
    }
}

impl Variant {
    fn of(variant: syn::Variant) -> Result<Self> {
        let mut form = None;
        for_each_key(&variant.attrs, |key| {
            if !key.path.is_ident("as") {
                return Err(key.error("a variant can have `as`, and its opcode is its discriminant"));
            }
            set_once(&mut form, key.value()?.parse()?, &key)
        })?;
        let mut attributes = variant.fields.iter().flat_map(|field| &field.attrs);
        if let (Some(_), Some(idle)) = (&form, attributes.find(|attribute| attribute.path().is_ident("wire"))) {
            return Err(Error::new_spanned(idle, "the variant's `as` already says how its fields are sent"));
        }
        let opcode = variant.discriminant.map(|(_, value)| value);
        Ok(Self { name: variant.ident, opcode, form, fields: fields_of(variant.fields)? })
    }
}

impl Field {
    fn of(member: Member, field: &syn::Field) -> Result<Self> {
        let (mut form, mut extent, mut fallback) = (None, None, None);
        for_each_key(&field.attrs, |key| {
            if key.path.is_ident("as") {
                set_once(&mut form, key.value()?.parse()?, &key)
            } else if key.path.is_ident("max") {
                set_once(&mut extent, Extent::AtMost(key.value()?.parse()?), &key)
            } else if key.path.is_ident("count") {
                set_once(&mut extent, Extent::Count(key.value()?.parse()?), &key)
            } else if key.path.is_ident("until_end") {
                set_once(&mut extent, Extent::UntilEnd, &key)
            } else if key.path.is_ident("or") {
                set_once(&mut fallback, key.value()?.parse()?, &key)
            } else {
                Err(key.error("a field can have `as`, `max`, `count`, `until_end` and `or`"))
            }
        })?;
        Ok(Self { member, ty: field.ty.clone(), form, extent: extent.unwrap_or(Extent::Own), fallback })
    }

    pub fn needs_packet(&self) -> bool {
        matches!(self.extent, Extent::UntilEnd) || self.fallback.is_some()
    }
}

fn fields_of(fields: syn::Fields) -> Result<Vec<Field>> {
    let fields: Vec<Field> =
        fields.members().zip(&fields).map(|(member, field)| Field::of(member, field)).collect::<Result<_>>()?;
    match fields.iter().rev().skip(1).find(|field| matches!(field.extent, Extent::UntilEnd)) {
        Some(field) => Err(Error::new_spanned(&field.ty, "only the last field can have `until_end`")),
        None => Ok(fields),
    }
}

fn opcode_type(attributes: &[Attribute]) -> Result<Ident> {
    let Some(attribute) = attributes.iter().find(|attribute| attribute.path().is_ident("repr")) else {
        return Ok(parse_quote!(i32));
    };
    let known = |ty: &Ident| ["i8", "u8", "i16", "u16", "i32", "u32"].iter().any(|name| ty == name);
    let found = attribute.parse_args().ok().filter(known);
    found.ok_or_else(|| Error::new_spanned(attribute, "an opcode is an integer of 8, 16 or 32 bits"))
}

fn for_each_key(attributes: &[Attribute], mut take: impl FnMut(ParseNestedMeta<'_>) -> Result<()>) -> Result<()> {
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("wire")) {
        attribute.parse_nested_meta(&mut take)?;
    }
    Ok(())
}

fn set_once<T>(slot: &mut Option<T>, value: T, key: &ParseNestedMeta<'_>) -> Result<()> {
    match slot.replace(value) {
        Some(_) => Err(key.error("this contradicts an earlier key")),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Expansion;

    #[test]
    fn a_description_that_cannot_work_is_refused_with_the_cause() {
        let refusals = [
            ("struct A(i32);", "needs `#[wire(easysock)]` or `#[wire(dio)]`"),
            ("#[wire(dio, easysock)] struct A;", "contradicts"),
            ("#[wire(dio)] struct A(#[wire(max = 3, until_end)] Vec<i32>);", "contradicts"),
            ("#[wire(dio)] struct A(#[wire(most = 3)] usize);", "a field can have"),
            ("#[wire(dio)] struct A(#[wire(until_end)] Vec<i32>, i32);", "only the last field"),
            ("#[wire(easysock)] struct A(#[wire(until_end)] Vec<i32>);", "needs `#[wire(dio)]`"),
            ("#[wire(easysock)] enum A { B(#[wire(or = 0)] i32) }", "needs `#[wire(dio)]`"),
            ("#[wire(dio)] #[repr(u64)] enum A { B }", "8, 16 or 32 bits"),
            ("#[wire(dio)] enum A { #[wire(as = i8)] B(#[wire(max = 1)] usize) }", "already says"),
            ("#[wire(dio)] union A { b: i32 }", "a union"),
        ];
        for (source, cause) in refusals {
            let described = Description::of(syn::parse_str(source).unwrap());
            let expanded = described.and_then(|description| Expansion { description, wire: parse_quote!(w) }.message());
            let error = expanded.unwrap_err().to_string();
            assert!(error.contains(cause), "{source}: {error}");
        }
    }
}
