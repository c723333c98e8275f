//! A main file and its includes, parsed. The modules beside this one add the questions that an
//! editor can ask about them:
//!
//! | module | methods of [`Project`] |
//! |---|---|
//! | `suggestions` | `completions` |
//! | `explanations` | `hover`, `signature` |
//! | this one | `definition`, `references` |
//! | `rename` | `prepare_rename`, `rename_with_others` |
//! | `outline` | `outline`, `folds` |
//! | `colouring` | `highlights` |
//! | `quick_fixes` | `quick_fixes` |

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};

use super::answers::Place;
use super::includes::{Include, includes};
use super::names::{Names, Occurrence, Target, Variable};
use super::parsed_file::{ParsedFile, Ranged};
use crate::base::{Files, canonical_path};
use crate::gem::syntax::SyntaxKind;

const MAX_FILES: usize = 1000;

/// The parsed files of one geometry. Making one costs time in proportion to their length.
///
/// An offset counts bytes. A question about a file that is not in the project, or about an offset
/// that is not in its text, gets an empty answer.
pub struct Project {
    /// The files in the order in which they were reached. The main file is first.
    pub(super) members: Vec<Member>,
    pub(super) files: Files,
    /// This is false if some file was left out, because it could not be read or there are too many.
    pub(super) is_complete: bool,
}

/// One file of a project.
pub(super) struct Member {
    /// The file's index in [`Project::members`].
    pub index: usize,
    pub canonical_path: PathBuf,
    pub file: ParsedFile,
    pub names: Names,
    pub includes: Vec<Include>,
}

/// A name in one of a project's files.
#[derive(Clone, Copy)]
pub(super) struct Mention<'a> {
    pub member: &'a Member,
    pub name: &'a Occurrence,
}

impl Mention<'_> {
    pub fn place(&self) -> Place {
        self.member.file.source.span(self.name.token.range())
    }
}

impl Project {
    /// Reads `main`, `file`, and all that they include. `file` is the one being edited, which may
    /// be `main` itself. `files` supplies the unsaved texts.
    pub fn new(main: &Path, file: &Path, files: &Files) -> Self {
        let files = files.for_new_compile();
        let main_folder = main.parent().unwrap_or(Path::new(""));
        let mut members = Vec::new();
        let mut is_complete = true;
        let mut seen = HashSet::new();
        let mut waiting = VecDeque::from([main.to_owned(), file.to_owned()]);
        while let Some(path) = waiting.pop_front() {
            let canonical_path = canonical_path(&path);
            if !seen.insert(canonical_path.clone()) {
                continue;
            }
            let index = members.len();
            let Some(Ok(source)) = (index < MAX_FILES).then(|| files.program(&path)) else {
                is_complete = false;
                continue;
            };
            let file = ParsedFile::new(source);
            let names = Names::of(&file, index);
            let includes = includes(&file, main_folder, &files);
            waiting.extend(includes.iter().filter_map(|include| include.path.clone()));
            members.push(Member { index, canonical_path, file, names, includes });
        }
        Self { members, files, is_complete }
    }

    /// Returns the place where the variable, function or field at the offset is first set. For an
    /// include, the place is the start of the included file.
    pub fn definition(&self, file: &Path, offset: usize) -> Option<Place> {
        if let Some(mention) = self.mention_at(file, offset)
            && let Some(definition) = self.likely_definition(&mention.name.target)
        {
            return Some(definition.place());
        }
        let member = self.member_at(file, offset)?;
        member.file.word_at(offset)?;
        let include = member.includes.iter().rfind(|include| include.range.contains(&offset))?;
        Some(self.member(include.path.as_ref()?)?.file.source.span(0..0))
    }

    /// Returns every place of the name at the offset, including its definition.
    pub fn references(&self, file: &Path, offset: usize) -> Vec<Place> {
        let Some(mention) = self.mention_at(file, offset) else { return Vec::new() };
        self.mentions_of(&mention.name.target).map(|mention| mention.place()).collect()
    }

    /// Whether a file is one of the project's.
    pub fn contains(&self, path: &Path) -> bool {
        self.member(path).is_some()
    }

    pub(super) fn member(&self, path: &Path) -> Option<&Member> {
        let path = canonical_path(path);
        self.members.iter().find(|member| member.canonical_path == path)
    }

    /// Returns a file, if the offset is a place in its text.
    pub(super) fn member_at(&self, path: &Path, offset: usize) -> Option<&Member> {
        self.member(path).filter(|member| member.file.text().is_char_boundary(offset))
    }

    pub(super) fn mention_at(&self, path: &Path, offset: usize) -> Option<Mention<'_>> {
        let member = self.member_at(path, offset)?;
        Some(Mention { member, name: member.names.at(offset)? })
    }

    pub(super) fn mentions(&self) -> impl Iterator<Item = Mention<'_>> {
        self.members.iter().flat_map(|member| {
            member.names.occurrences.iter().map(move |name| Mention { member, name })
        })
    }

    pub(super) fn mentions_of(&self, target: &Target) -> impl Iterator<Item = Mention<'_>> {
        self.mentions().filter(move |mention| mention.name.target == *target)
    }

    /// Returns the first place that sets a target. A function's definition comes before any other,
    /// because a local is sometimes declared ahead of it.
    pub(super) fn definition_of(&self, target: &Target) -> Option<Mention<'_>> {
        let definitions = self.mentions_of(target).filter(|mention| mention.name.defines);
        definitions.min_by_key(|mention| mention.name.function.is_none())
    }

    /// Does what [`Self::definition_of`] does. A table often has several names, so a field that is
    /// never set under this one is taken for the only field that is spelt the same.
    pub(super) fn likely_definition(&self, target: &Target) -> Option<Mention<'_>> {
        if let Some(definition) = self.definition_of(target) {
            return Some(definition);
        }
        let field = target.fields.last()?;
        let mut alike = self.mentions().filter(|mention| {
            mention.name.defines && mention.name.target.fields.last() == Some(field)
        });
        let first = alike.next()?;
        alike.all(|other| other.name.target == first.name.target).then_some(first)
    }

    /// Returns the definition of each variable that can be written at an offset: the locals from
    /// the innermost outward, and then the globals.
    pub(super) fn visible_variables<'a>(
        &'a self,
        member: &'a Member,
        offset: usize,
    ) -> Vec<Mention<'a>> {
        let is_visible_local = |name: &&Occurrence| match name.target.variable {
            Variable::Local { index, .. } => {
                name.token.parent().kind() == SyntaxKind::NameDef
                    && member.names.locals[index].visible.contains(&offset)
            }
            Variable::Global(_) => false,
        };
        let locals = member.names.occurrences.iter().rev().filter(is_visible_local);
        let globals = self
            .mentions()
            .filter(|mention| mention.name.defines && mention.name.target.global_name().is_some());
        let mut seen = HashSet::new();
        let all = locals.map(|name| Mention { member, name }).chain(globals);
        all.filter(|mention| seen.insert(mention.name.token.text())).collect()
    }
}
