//! Settings as the command line spells them.

use crate::Setting;

/// A setting as a flag: `--min-weight`, `--format metis`, `--no-header`, `-w 4`.
pub fn flag(setting: &Setting) -> String {
    let flag = match (setting.name.as_str(), setting.value.as_deref()) {
        (switch @ ("header" | "weights"), Some("false")) => return format!("--no-{switch}"),
        ("header", Some("true")) => return "--header".to_owned(),
        ("threads", _) => "-w".to_owned(),
        ("processes", _) => "-n".to_owned(),
        ("process", _) => "-p".to_owned(),
        ("output", _) => "-o".to_owned(),
        ("weight_column", _) => "--columns".to_owned(),
        (own, _) if own.starts_with("--") => own.to_owned(),
        (name, _) => format!("--{}", name.replace('_', "-")),
    };
    match &setting.value {
        Some(value) => format!("{flag} {value}"),
        None => flag,
    }
}
