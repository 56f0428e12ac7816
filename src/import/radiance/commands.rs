//! Reads files, and interprets the commands in them.

use std::path::{Path, PathBuf};

use wildmatch::WildMatch;

use super::modifiers::Place;
use super::reader::Reader;
use super::shell::{self, Arguments};
use super::syntax::{Statement, Words};
use super::xform::{Placement, Xform};
use super::{gendaylit, generators, gensky};
use crate::error::{Result, require};
use crate::import::files;
use crate::limits;

/// What one copy costs besides its text, and one primitive of a generator, in bytes.
const BYTES_PER_COPY: usize = 256;

/// The programs that are interpreted, at the start of a pipeline.
const KNOWN: [&str; 7] = ["xform", "cat", "genbox", "genprism", "genblinds", "gensky", "gendaylit"];

impl Reader<'_> {
    /// Adds all that the file holds, once for each of the `placements`.
    pub fn run_file(&mut self, path: &Path, placements: &[Placement]) -> Result<()> {
        let text = files::read_text(path)?;
        self.expansion.enter(path, &text, self.import)?;
        self.expansion.spend(text.len().saturating_mul(placements.len() - 1))?;
        let outer = std::mem::replace(&mut self.place, Place { path: path.into(), line: 1 });
        for placement in placements {
            let mut words = Words::new(&text);
            while words.has_more() {
                self.place.line = words.line;
                let done = words.statement().and_then(|statement| match statement {
                    Statement::Primitive(primitive) => self.add(&primitive, placement),
                    Statement::Command(command) => self.run_command(command, placement),
                });
                done.map_err(|error| self.place.blame(error))?;
            }
            self.finish_lamp().map_err(|error| self.place.blame(error))?;
        }
        self.place = outer;
        self.expansion.leave();
        Ok(())
    }

    fn run_command(&mut self, command: &str, outer: &Placement) -> Result<()> {
        const REMEDY: &str = "run the command with Radiance, and put what it prints in its place";
        let Some(stages) = shell::pipeline(command) else {
            self.lose(format!(
                "a command that needs a shell is never run, so what it makes is left out; {REMEDY}"
            ));
            return Ok(());
        };
        let programs: Vec<String> = stages.iter().map(|stage| shell::program(&stage[0])).collect();
        let is_known = |stage: usize, name: &str| name == "xform" || stage == 0 && KNOWN.contains(&name);
        let lacking = programs.iter().enumerate().find(|(stage, name)| !is_known(*stage, name));
        let has_list = stages.iter().any(|stage| stage.iter().any(|word| word == "-f"));
        if let Some(name) = lacking.map(|(_, name)| &**name).or(has_list.then_some("xform -f")) {
            self.lose(format!("the command `{name}` is never run, so what it makes is left out; {REMEDY}"));
            return Ok(());
        }

        let mut placements = vec![outer.clone()];
        for stage in stages[1..].iter().rev() {
            let mut arguments = Arguments(&stage[1..]);
            placements = self.copied(&Xform::parse(&mut arguments)?, &placements)?;
            require(arguments.0.is_empty(), "an `xform` that is fed by a pipe cannot name files too")?;
        }
        let mut arguments = Arguments(&stages[0][1..]);
        let made = match &*programs[0] {
            "xform" => {
                let placements = self.copied(&Xform::parse(&mut arguments)?, &placements)?;
                return self.run_files(arguments.0, &placements);
            }
            "cat" => return self.run_files(arguments.0, &placements),
            "genbox" => generators::genbox(arguments)?,
            "genprism" => generators::genprism(arguments)?,
            "genblinds" => generators::genblinds(arguments)?,
            "gensky" => gensky::run(arguments)?,
            _ => gendaylit::run(arguments)?,
        };
        made.loss.into_iter().for_each(|loss| self.lose(format!("{loss}; {REMEDY}")));
        made.warning.into_iter().for_each(|warning| self.warn(warning));
        let size: usize = made.primitives.iter().map(|own| BYTES_PER_COPY + 8 * own.reals.len()).sum();
        self.expansion.spend(size.saturating_mul(placements.len()))?;
        for placement in &placements {
            made.primitives.iter().try_for_each(|primitive| self.add(primitive, placement))?;
        }
        Ok(())
    }

    /// Each copy that `xform` makes, inside each of the `outer` placements.
    fn copied(&mut self, xform: &Xform, outer: &[Placement]) -> Result<Vec<Placement>> {
        let count = xform.copies() * outer.len() as f64;
        limits::OBJECTS.require(count)?;
        self.expansion.spend(count as usize * BYTES_PER_COPY)?;
        let within = |outer| (0..xform.copies() as u64).map(move |index| xform.placement(index, outer));
        outer.iter().flat_map(within).collect()
    }

    fn run_files(&mut self, names: &[String], placements: &[Placement]) -> Result<()> {
        require(!names.is_empty(), "the command names no file")?;
        let mut paths = Vec::new();
        for name in names {
            let matches = self.matches(name);
            self.expansion.spend(BYTES_PER_COPY * matches.len())?;
            match matches.is_empty() {
                true => paths.push(self.find(&self.place.path, name)?),
                false => paths.extend(matches),
            }
        }
        if let [path] = &paths[..] {
            return self.run_file(path, placements);
        }
        // A later file may redefine what an earlier one uses, so each copy takes them in order.
        for placement in placements {
            paths.iter().try_for_each(|path| self.run_file(path, std::slice::from_ref(placement)))?;
        }
        Ok(())
    }

    /// The files that a name with wildcards stands for, in order.
    fn matches(&self, written: &str) -> Vec<PathBuf> {
        let plain = written.replace('\\', "/");
        let (folder, name) = plain.rsplit_once('/').unwrap_or(("", &plain));
        if !name.contains(['*', '?']) || plain.starts_with("//") {
            return Vec::new();
        }
        let pattern = WildMatch::new(name);
        let fits = |name: &str| !name.starts_with('.') && pattern.matches(name);
        let beside = |referrer: &PathBuf| files::listed(&referrer.with_file_name("").join(folder), fits);
        self.referrers(&self.place.path)
            .iter()
            .map(beside)
            .find(|paths| !paths.is_empty())
            .unwrap_or_default()
    }
}
