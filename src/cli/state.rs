//! What `info` says of a state folder.

use super::flag;
use crate::api::process::Head;

pub(super) fn json(head: &Head) -> String {
    let settings = Vec::from_iter(head.question.iter().map(flag));
    let object = serde_json::json!({ "command": head.command, "settings": settings, "batch": head.batch, "token": head.token });
    format!("{object:#}\n")
}

pub(super) fn words(head: &Head) -> String {
    let settings: String = head.question.iter().map(|setting| format!(" {}", flag(setting))).collect();
    let token = head.token.as_ref().map_or("no token".to_owned(), |token| format!("the token {token:?}"));
    format!("a state of the command {}{settings}, at batch {}, with {token}\n", head.command, head.batch)
}
