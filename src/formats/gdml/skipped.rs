//! Decides what to say about an element that is not read where it stands.

use super::module::{ModuleReader, ReadResult, SECTION_TAGS};
use super::pose::POSE_TAGS;
use super::solids::{BOOLEAN_TAGS, solid_tags};
use super::structure::VOLUME_CHILD_TAGS;
use crate::base::wording::nearest;
use crate::base::{Diagnostic, codes};
use crate::formats::xml::Element;

/// GDML elements that are not geometry. They are skipped without a message, wherever they are.
const NON_GEOMETRY_TAGS: [&str; 10] = [
    "opticalsurface",
    "skinsurface",
    "bordersurface",
    "property",
    "auxiliary",
    "colorref",
    "RL",
    "RLref",
    "AL",
    "ALref",
];

/// The elements that describe geometry, besides those that other tables list.
const OTHER_GEOMETRY_TAGS: [&str; 14] = [
    "volume",
    "assembly",
    "volumeref",
    "file",
    "firstposition",
    "firstpositionref",
    "firstrotation",
    "firstrotationref",
    "zplane",
    "rzpoint",
    "twoDimVertex",
    "section",
    "triangular",
    "quadrangular",
];

/// Geant4 refuses an unknown child of these, of a section and of a boolean. Elsewhere it skips one.
const STRICT_PARENTS: [&str; 6] =
    ["gdml", "physvol", "parameters", "multiUnion", "multiUnionNode", "scaledSolid"];

impl ModuleReader<'_, '_, '_> {
    /// Handles an element that the caller does not read. `known_tags` are those that it does read.
    ///
    /// A misspelling of one of those is an error where Geant4 refuses it, and otherwise a warning.
    /// Geometry in the wrong place is a warning. Any other element is taken for a user's extension.
    pub fn skip_unknown<'a>(
        &mut self,
        element: Element<'_>,
        known_tags: impl IntoIterator<Item = &'a str>,
    ) -> ReadResult<()> {
        let tag = element.tag();
        if NON_GEOMETRY_TAGS.contains(&tag) {
            self.record_skipped(tag);
            return Ok(());
        }
        let parent = element.ancestors().skip(1).map(Element::tag).find(|tag| *tag != "loop");
        let parent = parent.unwrap_or_default();
        let meant = nearest(tag, known_tags.into_iter().chain(["loop"]));
        let meant = meant.filter(|meant| *meant != tag);
        if meant.is_some() && refuses_unknown_children(parent) {
            let message = format!("GDML has no `<{tag}>` here");
            let error = element.error(codes::XML_UNKNOWN_ELEMENT, message);
            return Err(error.with_suggestion(meant).into());
        }
        let is_first = self.record_skipped(tag);
        if meant.is_some() || describes_geometry(tag) {
            let message = format!("`<{tag}>` has no effect inside `<{parent}>`, so it is ignored");
            let warning = Diagnostic::warning(codes::GDML_ELEMENT_IGNORED, message);
            self.report(warning.with_suggestion(meant).at(&element.location()));
        } else if is_first {
            let message = format!("`<{tag}>` is not standard GDML, so it is skipped");
            let note = Diagnostic::note(codes::GDML_EXTENSION_SKIPPED, message);
            self.report(note.at(&element.location()));
        }
        Ok(())
    }

    /// Handles each child of `parent` whose tag is not one of `read_tags`.
    pub fn skip_other_children(
        &mut self,
        parent: Element<'_>,
        read_tags: &[&str],
    ) -> ReadResult<()> {
        for child in parent.children().filter(|child| !read_tags.contains(&child.tag())) {
            self.skip_unknown(child, read_tags.iter().copied())?;
        }
        Ok(())
    }

    /// Records a tag, so that an export can say that it is left out. Returns true the first time.
    fn record_skipped(&mut self, tag: &str) -> bool {
        self.shared.context.builder.library.skipped_kinds.insert(format!("<{tag}>"))
    }
}

fn refuses_unknown_children(tag: &str) -> bool {
    STRICT_PARENTS.contains(&tag)
        || SECTION_TAGS.contains(&tag)
        || BOOLEAN_TAGS.iter().any(|(boolean, _)| *boolean == tag)
}

fn describes_geometry(tag: &str) -> bool {
    let mut tags =
        solid_tags().chain(POSE_TAGS).chain(VOLUME_CHILD_TAGS).chain(OTHER_GEOMETRY_TAGS);
    tags.any(|known| known == tag)
}
