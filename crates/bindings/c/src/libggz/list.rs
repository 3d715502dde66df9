//! Doubly linked lists, whose layout games may rely on. Their links are pointers, so this module is C in all but name.

use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};
use std::{iter, ptr};

use super::{memory, text};
use crate::ffi::{FAILED, Text};

const ALLOW_DUPLICATES: c_int = 1;
const INSERTED: c_int = 0;
const REPLACED: c_int = 1;

type Compare = extern "C" fn(*const c_void, *const c_void) -> c_int;
type Create = extern "C" fn(*mut c_void) -> *mut c_void;
type Destroy = extern "C" fn(*mut c_void);

/// `GGZListEntry`
#[repr(C)]
struct Entry {
    data: Cell<*mut c_void>,
    next: Cell<Link>,
    previous: Cell<Link>,
}

/// Null, or an entry that is in a list.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(transparent)]
struct Link(*mut Entry);

/// `GGZList`
#[derive(Default)]
#[repr(C)]
pub struct List {
    head: Cell<Link>,
    tail: Cell<Link>,
    compare: Option<Compare>,
    create: Option<Create>,
    destroy: Option<Destroy>,
    options: c_int,
    count: Cell<c_int>,
}

impl Link {
    const NULL: Self = Self(ptr::null_mut());

    fn entry(&self) -> Option<&Entry> {
        // SAFETY: an entry is freed only once no link in its list leads to it, and the header forbids using it then.
        unsafe { self.0.as_ref() }
    }

    fn next(self) -> Self {
        self.entry().map_or(Self::NULL, |entry| entry.next.get())
    }

    fn data(self) -> *mut c_void {
        self.entry().map_or(ptr::null_mut(), |entry| entry.data.get())
    }
}

impl List {
    /// A list that only points to the items, which must outlast it.
    pub fn pointing_to<T>(items: &[T]) -> Self {
        let list = Self::default();
        for item in items {
            list.insert_before(Link::NULL, ptr::from_ref(item).cast_mut().cast());
        }
        list
    }

    fn links(&self) -> impl Iterator<Item = Link> {
        iter::successors(Some(self.head.get()), |link| Some(link.next())).take_while(|link| *link != Link::NULL)
    }

    /// Before null is at the end.
    fn insert_before(&self, next: Link, data: *mut c_void) {
        let backward = next.entry().map_or(&self.tail, |entry| &entry.previous);
        let previous = backward.get();
        let new =
            Link(Box::into_raw(Box::new(Entry { data: data.into(), next: next.into(), previous: previous.into() })));
        backward.set(new);
        previous.entry().map_or(&self.head, |entry| &entry.next).set(new);
        self.count.set(self.count.get() + 1);
    }

    fn insert(&self, given: *mut c_void) -> c_int {
        let data = self.create.map_or(given, |create| create(given));
        let not_less = self.compare.and_then(|compare| {
            self.links().map(|link| (link, compare(link.data(), data))).find(|&(_, order)| order >= 0)
        });
        let (next, order) = not_less.unwrap_or((Link::NULL, 1));
        if let Some(equal) = next.entry().filter(|_| order == 0 && self.options & ALLOW_DUPLICATES == 0) {
            let old = equal.data.replace(data);
            if old != data {
                self.dispose_of(old);
            }
            return REPLACED;
        }
        self.insert_before(next, data);
        INSERTED
    }

    /// Says whether the entry was in this list.
    fn remove(&self, link: Link) -> bool {
        if !self.links().any(|each| each == link) {
            return false;
        }
        // SAFETY: it came from `Box::into_raw`, and the only links to it are replaced next.
        let Entry { data, next, previous } = *unsafe { Box::from_raw(link.0) };
        let (next, previous) = (next.get(), previous.get());
        previous.entry().map_or(&self.head, |entry| &entry.next).set(next);
        next.entry().map_or(&self.tail, |entry| &entry.previous).set(previous);
        self.count.set(self.count.get() - 1);
        self.dispose_of(data.get());
        true
    }

    fn dispose_of(&self, data: *mut c_void) {
        if let Some(destroy) = self.destroy {
            destroy(data);
        }
    }
}

impl Drop for List {
    fn drop(&mut self) {
        while self.remove(self.head.get()) {}
    }
}

#[unsafe(no_mangle)]
extern "C" fn ggz_list_create(
    compare: Option<Compare>,
    create: Option<Create>,
    destroy: Option<Destroy>,
    options: c_int,
) -> Box<List> {
    let (head, tail, count) = Default::default();
    Box::new(List { head, tail, compare, create, destroy, options, count })
}

#[unsafe(no_mangle)]
extern "C" fn ggz_list_free(list: Option<Box<List>>) {
    drop(list);
}

#[unsafe(no_mangle)]
extern "C" fn ggz_list_insert(list: Option<&List>, data: *mut c_void) -> c_int {
    list.filter(|_| !data.is_null()).map_or(FAILED, |list| list.insert(data))
}

#[unsafe(no_mangle)]
extern "C" fn ggz_list_delete_entry(list: Option<&List>, entry: Link) {
    if let Some(list) = list {
        list.remove(entry);
    }
}

#[unsafe(no_mangle)]
extern "C" fn ggz_list_count(list: Option<&List>) -> c_int {
    list.map_or(0, |list| list.count.get())
}

#[unsafe(no_mangle)]
extern "C" fn ggz_list_head(list: Option<&List>) -> Link {
    list.map_or(Link::NULL, |list| list.head.get())
}

#[unsafe(no_mangle)]
extern "C" fn ggz_list_tail(list: Option<&List>) -> Link {
    list.map_or(Link::NULL, |list| list.tail.get())
}

#[unsafe(no_mangle)]
extern "C" fn ggz_list_next(entry: Link) -> Link {
    entry.next()
}

#[unsafe(no_mangle)]
extern "C" fn ggz_list_prev(entry: Link) -> Link {
    entry.entry().map_or(Link::NULL, |entry| entry.previous.get())
}

#[unsafe(no_mangle)]
extern "C" fn ggz_list_get_data(entry: Link) -> *mut c_void {
    entry.data()
}

#[unsafe(no_mangle)]
extern "C" fn ggz_list_search(list: Option<&List>, data: *mut c_void) -> Link {
    ggz_list_search_alt(list, data, list.and_then(|list| list.compare))
}

#[unsafe(no_mangle)]
extern "C" fn ggz_list_search_alt(list: Option<&List>, data: *mut c_void, compare: Option<Compare>) -> Link {
    let (Some(list), Some(compare), false) = (list, compare, data.is_null()) else { return Link::NULL };
    list.links().find(|link| compare(link.data(), data) == 0).unwrap_or_default()
}

#[unsafe(no_mangle)]
extern "C" fn ggz_list_compare_str(left: Text, right: Text) -> c_int {
    if left.get().is_none() || right.get().is_none() { 1 } else { text::ggz_strcmp(left, right) }
}

#[unsafe(no_mangle)]
extern "C" fn ggz_list_create_str(text: Text) -> *mut c_char {
    text.get().map_or(ptr::null_mut(), |text| memory::copy_text(text.to_bytes(), "a string in a list"))
}

#[unsafe(no_mangle)]
extern "C" fn ggz_list_destroy_str(text: *mut c_void) {
    memory::free(text);
}
