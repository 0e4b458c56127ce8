//! The parts of messages, states and transitions, for those who generate code.

use kmc_checker::v2::{Action, Direction, Peer, Place, Queue, System, TransitionId};
use kmc_model::{Model, signature};

/// `data(2)<Bytes>` has the label `data`, the argument 2 and the payload `Bytes`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub label: String,
    pub arguments: Vec<i64>,
    /// Several types stand between commas.
    pub payload: Option<String>,
}

/// By message id.
pub fn messages(model: &Model) -> Vec<Message> {
    model.messages.iter().map(|spelling| Message::new(spelling, model.has_signatures)).collect()
}

impl Message {
    /// Scribble and DOT write a payload in round brackets. A machine's message may be any word, so
    /// what has none of these forms is all label.
    fn new(spelling: &str, has_signatures: bool) -> Self {
        let is_signature = has_signatures && spelling.ends_with(')') && numbered(spelling).is_none();
        let spelling = if is_signature { signature(spelling) } else { spelling.into() };
        let typed = spelling.strip_suffix('>').and_then(|open| open.split_once('<'));
        let (head, payload) = match typed {
            Some((head, payload)) if is_signature || !(head.is_empty() || payload.is_empty()) => {
                (head, Some(payload.to_owned()))
            }
            _ => (&*spelling, None),
        };
        let (label, arguments) = numbered(head).unwrap_or((head, Vec::new()));
        Self { label: label.into(), arguments, payload }
    }
}

/// `data(1, 2)`
fn numbered(text: &str) -> Option<(&str, Vec<i64>)> {
    let (label, list) = text.strip_suffix(')')?.split_once('(')?;
    Some((label, list.split(',').map(|it| number(it.trim_start())).collect::<Option<_>>()?))
}

/// Only in its one spelling, so that `m(01)` and `m(1)` stay apart.
fn number(text: &str) -> Option<i64> {
    text.parse().ok().filter(|number: &i64| number.to_string() == text)
}

/// What a parameter or a binder stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value<'a> {
    Number(i64),
    /// A participant, a family, a queue or a label.
    Name(&'a str),
}

/// The values that a state holds, outermost first.
pub fn values(model: &Model, place: Place) -> impl Iterator<Item = (&str, Value<'_>)> {
    let pairs = model.values(place).unwrap_or_default().split(", ").filter_map(|it| it.split_once(" = "));
    pairs.map(|(name, value)| (name, number(value).map_or(Value::Name(value), Value::Number)))
}

/// Each peer that a transition names, with the queue to or from it.
pub fn ways(system: &System, id: TransitionId) -> impl Iterator<Item = (Peer, Queue)> {
    let action = &system.transition(id).action;
    let is_outward = matches!(action, Action::Send(..) | Action::Close(_));
    let direction = if is_outward { Direction::Send } else { Direction::Receive };
    action.peers().iter().map(move |&peer| (peer, system.queue_between(id.participant, direction, peer)))
}

#[cfg(test)]
mod tests {
    use super::Message;

    #[test]
    fn a_spelling_falls_into_its_parts() {
        for (spelling, has_signatures, label, arguments, payload) in [
            ("data(1, -2)<Vec<(u8,u8)>>", false, "data", &[1, -2][..], Some("Vec<(u8,u8)>")),
            ("add(x: int, y: int)", true, "add", &[], Some("int,int")),
            ("ready()", true, "ready", &[], None),
            ("(Item)", true, "", &[], Some("Item")),
            ("data(1)", true, "data", &[1], None),
            ("add(int)", false, "add(int)", &[], None),
            ("m(01)", false, "m(01)", &[], None),
            ("<a,b>", false, "<a,b>", &[], None),
            ("*<1", false, "*<1", &[], None),
        ] {
            let parts = Message::new(spelling, has_signatures);
            assert_eq!(
                (&*parts.label, &*parts.arguments, parts.payload.as_deref()),
                (label, arguments, payload)
            );
        }
    }
}
