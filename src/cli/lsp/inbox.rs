//! The messages that wait for the server, in order, and the requests among them that the editor has
//! taken back.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use lsp_server::{Message, RequestId};
use lsp_types::notification::{Cancel, Notification as _};
use rustc_hash::FxHashSet;

use super::transport::Incoming;

pub struct Inbox {
    receiver: Receiver<Incoming>,
    /// What has been taken from the receiver early, in the search for cancellations.
    waiting: VecDeque<Incoming>,
    /// What the cancellations in `waiting` name.
    cancelled: FxHashSet<RequestId>,
}

impl Inbox {
    pub fn new(receiver: Receiver<Incoming>) -> Inbox {
        Inbox { receiver, waiting: VecDeque::new(), cancelled: FxHashSet::default() }
    }

    /// The next message. A server that has other work does not wait for one.
    pub fn next(&mut self, has_work: bool) -> Result<Incoming, RecvTimeoutError> {
        let Some(incoming) = self.waiting.pop_front() else {
            return if has_work {
                self.receiver.recv_timeout(Duration::ZERO)
            } else {
                Ok(self.receiver.recv()?)
            };
        };
        // The request has had its response by now, and its id may be used again.
        if let Some(id) = cancelled_by(&incoming) {
            self.cancelled.remove(&id);
        }
        Ok(incoming)
    }

    pub fn is_cancelled(&mut self, id: &RequestId) -> bool {
        for incoming in self.receiver.try_iter() {
            self.cancelled.extend(cancelled_by(&incoming));
            self.waiting.push_back(incoming);
        }
        self.cancelled.contains(id)
    }
}

fn cancelled_by(incoming: &Incoming) -> Option<RequestId> {
    match incoming {
        Ok(Message::Notification(notification)) if notification.method == Cancel::METHOD => {
            serde_json::from_value(notification.params["id"].clone()).ok()
        }
        _ => None,
    }
}
