//! Tells an operator which key would allow what the sandbox has refused.
//!
//! The kernel tells only the game, with `EACCES`. So this goes by the words in which the usual
//! runtimes print that error.

/// What the runtimes say of `EACCES`, in lower case.
const REFUSED: [&str; 4] = ["permission denied", "permissiondenied", "eacces", "accessdenied"];

/// The advice for a line that a confined game has printed, if it tells of a refusal.
pub fn advice(line: &str) -> Option<String> {
    let lowered = line.to_ascii_lowercase();
    if !REFUSED.iter().any(|words| lowered.contains(words)) {
        return None;
    }
    Some(match path_in(line) {
        Some(path) => format!(
            "the sandbox may have refused {path}; under [Sandbox] in its .dsc, `Read = {0}` lets it read that, \
             and `Write = {0}` lets it write there",
            ggz_conf::join_list([path])
        ),
        None => "the sandbox may have refused something; under [Sandbox] in its .dsc, `Network = 1` allows sockets, \
                 and `Read` and `Write` take paths"
            .into(),
    })
}

/// The last whole path in a line, since an earlier one is mostly that of the program.
fn path_in(line: &str) -> Option<&str> {
    for quote in ['\'', '"'] {
        let quoted = line.split(quote).skip(1).step_by(2).filter(|text| text.starts_with('/')).last();
        if quoted.is_some() {
            return quoted;
        }
    }
    line.split_whitespace().rfind(|word| word.starts_with('/')).map(|word| word.trim_end_matches([':', ',']))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_path_is_found_in_each_runtimes_words() {
        for line in [
            "PermissionError: [Errno 13] Permission denied: '/srv/words'",
            "Error: EACCES: permission denied, open '/srv/words'",
            "/usr/bin/cat: /srv/words: Permission denied",
            "java.nio.file.AccessDeniedException: /srv/words",
            "cannot read \"/srv/words\": Permission denied (os error 13)",
        ] {
            assert!(advice(line).unwrap().contains("`Read = /srv/words`"), "{line}");
        }
        assert!(advice("PermissionError: [Errno 13] Permission denied").unwrap().contains("Network = 1"));
        assert_eq!(advice("cannot open /srv/words: No such file"), None);
    }
}
