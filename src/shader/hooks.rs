//! The custom shaders of lights and decals.
//!
//! Any pixel may meet any of them, so they are no permutation. All of a world's are joined into one generated file of each kind, and the
//! pipelines that include it are built again as they are after a reload.

use std::fmt::Write;

use super::custom::CustomShader;
use crate::Result;

/// Every one adds code to all shading.
const MAX_HOOKS: usize = 32;
/// Before the name under which the generated file includes one of them.
const PREFIX: &str = "hook ";
/// In a pipeline's name, it comes before each one's function and path.
const MARK: &str = "+&";
const LIGHT_FUNCTION: &str = "custom_light";

/// It only grows, so that a row's number means the same to old pipelines and to new ones.
#[derive(Clone, Default, PartialEq)]
pub struct HookList(Vec<CustomShader>);

impl HookList {
    /// From 1, or 0 if there is no more room.
    pub fn number_of(&mut self, shader: CustomShader) -> u32 {
        if !self.0.contains(&shader) {
            self.0.push(shader);
            if self.0.len() > MAX_HOOKS {
                log::warn!(
                    "{}: it is left out, as lights and decals each have {MAX_HOOKS} custom shaders at most",
                    shader.file().path.display()
                );
            }
        }
        self.find(shader)
    }

    pub fn find(&self, shader: CustomShader) -> u32 {
        (1..).zip(self.used()).find(|it| *it.1 == shader).map_or(0, |it| it.0)
    }

    pub fn read_time(&self) -> bool {
        self.0.iter().any(|it| it.reads_time())
    }

    fn used(&self) -> &[CustomShader] {
        &self.0[..self.0.len().min(MAX_HOOKS)]
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct Hooks {
    pub lights: HookList,
    pub decals: HookList,
}

impl Hooks {
    fn kinds(&self) -> [(&'static str, &'static str, &HookList); 2] {
        [
            ("lighting/hooks.glsl", LIGHT_FUNCTION, &self.lights),
            ("material/decal_hooks.glsl", "custom_material", &self.decals),
        ]
    }

    pub(super) fn all(&self) -> impl Iterator<Item = CustomShader> {
        self.lights.used().iter().chain(self.decals.used()).copied()
    }

    /// What follows the name of a pipeline that includes them, so that an audit can build the same.
    pub(super) fn suffix(&self) -> String {
        let of_kind = |(_, function, list): (_, &'static str, &HookList)| {
            let each = list.used().iter().map(|it| format!("{MARK}{function}={}", it.file().path.display()));
            String::from_iter(each)
        };
        self.kinds().map(of_kind).concat()
    }

    /// A permutation's own name, and those that its suffix names.
    pub fn split_from(name: &str) -> Result<(&str, Self)> {
        let (mut parts, mut hooks) = (name.split(MARK), Self::default());
        let own = parts.next().unwrap_or_default();
        for (function, path) in parts.filter_map(|part| part.split_once('=')) {
            let list = if function == LIGHT_FUNCTION { &mut hooks.lights } else { &mut hooks.decals };
            list.number_of(CustomShader::load(path)?);
        }
        Ok((own, hooks))
    }

    /// The one that a generated file includes by this name.
    pub(super) fn named(&self, name: &str) -> Option<CustomShader> {
        let (function, number) = name.strip_prefix(PREFIX)?.split_once(' ')?;
        let list = self.kinds().into_iter().find(|it| it.1 == function)?.2;
        list.used().get(number.parse::<usize>().ok()?.checked_sub(1)?).copied()
    }

    /// What takes the place of a built-in file, if anything does. It defines `FOR_HOOKS(CALL)`, which has `CALL(number, function)` for each.
    ///
    /// What a file declares is renamed, so that two may have a helper of one name, and one may also be a mesh's material.
    pub(super) fn generate(&self, name: &str, read: impl Fn(CustomShader) -> String) -> Option<String> {
        let (_, function, list) = self.kinds().into_iter().find(|it| it.0 == name && !it.2.0.is_empty())?;
        let (mut text, mut calls) = (String::from("#undef FOR_HOOKS\n"), String::new());
        for (number, &shader) in (1..).zip(list.used()) {
            let source = read(shader);
            let (declared, macros) = top_level_names(&source);
            let suffix = format!("_of_{function}{number}");
            declared.iter().for_each(|it| _ = writeln!(text, "#define {it} {it}{suffix}"));
            _ = writeln!(text, "#include \"{PREFIX}{function} {number}\"");
            declared.iter().chain(&macros).for_each(|it| _ = writeln!(text, "#undef {it}"));
            _ = write!(calls, " CALL({number}u, {function}{suffix})");
        }
        Some(format!("{text}#define FOR_HOOKS(CALL){calls}\n"))
    }
}

/// What to append to the file that is included as `name`. Without it the compiler would blame the built-in file that calls a missing function.
pub(super) fn complaint(name: &str, text: &str) -> Option<String> {
    let (function, _) = name.strip_prefix(PREFIX)?.split_once(' ')?;
    let is_missing = !top_level_names(text).0.iter().any(|it| it == function);
    is_missing.then(|| format!("\n#error the file has no function {function}\n"))
}

/// The functions, structs and variables that some GLSL declares, and its macros.
fn top_level_names(text: &str) -> (Vec<String>, Vec<String>) {
    let is_in_word = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    let (mut code, mut rest) = (String::new(), text);
    while let Some((at, end)) = [("//", "\n"), ("/*", "*/")]
        .into_iter()
        .filter_map(|(start, end)| Some((rest.find(start)?, end)))
        .min()
    {
        code = code + &rest[..at] + "\n";
        rest = rest[at + 2..].split_once(end).map_or("", |it| it.1);
    }
    code += rest;
    let (directives, lines): (Vec<_>, Vec<_>) =
        code.lines().partition(|line| line.trim_start().starts_with('#'));
    let defined =
        directives.into_iter().filter_map(|line| line.trim_start()[1..].trim_start().strip_prefix("define"));
    let macros = defined
        .filter_map(|rest| rest.trim_start().split(|it| !is_in_word(it)).next())
        .map(String::from)
        .collect();

    let (mut names, mut depth, mut words) = (Vec::new(), 0, Vec::new());
    let code = lines.join(" ");
    for token in code.split_inclusive(|it| !is_in_word(it)) {
        let word = token.trim_end_matches(|it| !is_in_word(it));
        words.extend((!word.is_empty()).then_some(word));
        let Some(mark) = token[word.len()..].chars().find(|it| !it.is_whitespace()) else { continue };
        // A name follows its type, with nothing between them.
        if let [.., _, name] = words[..]
            && depth == 0
            && "({[=;,".contains(mark)
            && !names.iter().any(|it| it == name)
        {
            names.push(name.to_owned());
        }
        depth += i32::from("({".contains(mark)) - i32::from(")}".contains(mark));
        words.clear();
    }
    (names, macros)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_without_its_function_is_blamed() {
        let (name, text) = ("hook custom_light 1", "vec3 custom_light(LitPoint point) { return vec3(1.0); }");
        assert_eq!(complaint(name, text), None);
        assert!(complaint(name, &text.replace("custom_", "")).unwrap().contains("no function custom_light"));
        assert_eq!(complaint("lighting/hooks.glsl", ""), None);
    }

    #[test]
    fn what_a_file_declares_is_found_and_what_it_only_uses_is_not() {
        let text = "#define WIDE(x) x\nconst float RATE = sin(1.0); // float unseen;\n/* int gone; */ struct Ring { float radius; };\n\
                    float wave (float at) { float inner = at; return inner; }\nfloat wave(vec2 at) { return at.x; }\nvec2 steps[2];";
        let (names, macros) = top_level_names(text);
        assert_eq!(
            (names, macros),
            (["RATE", "Ring", "wave", "steps"].map(String::from).to_vec(), vec!["WIDE".to_owned()])
        );
    }
}
