//! The stable codes of diagnostics. Each file lists the codes of one part of the program.
//!
//! Scripts rely on a code, so a released code is never renamed or given another meaning. The text
//! of a message may change. `docs/diagnostics.md` is generated from these lists.

/// Defines one constant for each code, and the list `SECTION` that holds them all.
macro_rules! codes {
    ($title:literal; $($constant:ident = $name:literal, $meaning:literal;)*) => {
        $(
            #[doc = $meaning]
            pub const $constant: super::Code =
                super::Code(&super::Entry { name: $name, meaning: $meaning });
        )*
        #[cfg_attr(not(test), allow(dead_code, reason = "only the docs list the codes"))]
        pub(super) const SECTION: super::Section =
            super::Section { title: $title, codes: &[$($constant),*] };
    };
}

mod arrays;
mod dfise;
mod edits;
mod geant3;
mod gem;
mod general;
mod geometry;
mod graphics;
mod insert;
mod lua;
mod refine;
mod usage;
mod window;
mod xml;

pub use arrays::*;
pub use dfise::*;
pub use edits::*;
pub use geant3::*;
pub use gem::*;
pub use general::*;
pub use geometry::*;
pub use graphics::*;
pub use insert::*;
pub use lua::*;
pub use refine::*;
pub use usage::*;
pub use window::*;
pub use xml::*;

/// Names one kind of diagnostic, such as `fill-outside-array`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Code(&'static Entry);

#[derive(Debug, PartialEq, Eq, Hash)]
struct Entry {
    name: &'static str,
    meaning: &'static str,
}

/// The codes that the docs list under one heading.
struct Section {
    #[cfg_attr(not(test), allow(dead_code, reason = "only the docs have headings"))]
    title: &'static str,
    codes: &'static [Code],
}

impl Code {
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// Whether the request was wrong, and not the file. A command then ends with status 2.
    pub fn is_usage_error(self) -> bool {
        usage::SECTION.codes.contains(&self)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    const SECTIONS: &[Section] = &[
        general::SECTION,
        usage::SECTION,
        gem::SECTION,
        lua::SECTION,
        insert::SECTION,
        arrays::SECTION,
        edits::SECTION,
        refine::SECTION,
        geometry::SECTION,
        xml::SECTION,
        geant3::SECTION,
        dfise::SECTION,
        graphics::SECTION,
        window::SECTION,
    ];

    const PAGE_HEAD: &str = "# Diagnostic codes\n\n\
        <!-- Generated from src/base/codes by `UPDATE_DOCS=1 scripts/test --lib docs`. -->\n\n\
        Every error, warning and note has a code. `geomf check --json` gives it in the field `code`,\n\
        and the [Rust API](rust.md) gives it as `Diagnostic::code`. A script should test the code and\n\
        not the message: a code keeps its name and meaning in later releases, but a message may be reworded.\n";

    #[test]
    fn names_are_unique_and_in_kebab_case() {
        let mut seen = HashSet::new();
        for code in SECTIONS.iter().flat_map(|section| section.codes) {
            let name = code.name();
            let is_allowed = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '-';
            assert!(name.chars().all(is_allowed), "{name}");
            assert!(seen.insert(name), "{name} is defined twice");
        }
    }

    #[test]
    fn the_docs_list_every_code() {
        let mut page = PAGE_HEAD.to_owned();
        for section in SECTIONS {
            page += &format!("\n## {}\n\n| code | meaning |\n|---|---|\n", section.title);
            for code in section.codes {
                page += &format!("| `{}` | {} |\n", code.name(), code.0.meaning);
            }
        }
        crate::base::assert_generated_page("docs/diagnostics.md", &page);
    }
}
