//! Each marked line must fail to compile with that error, and no other line may.

pub mod protocol;

use protocol::{Error, client, store};

type Chunk = Vec<u8>;

pub async fn right(start: client::Start) -> Result<client::Sending, Error> {
    start.send_open(String::new()).await
}

pub async fn too_early(start: client::Start) {
    _ = start.send_chunk(Vec::new()).await; // error E0599
}

pub async fn wrong_direction(start: client::Start) {
    _ = start.recv().await; // error E0599
}

pub async fn after_the_end(end: client::End) {
    _ = end.send_finish().await; // error E0599
}

pub async fn twice(start: client::Start) {
    _ = start.send_open(String::new()).await;
    _ = start.send_open(String::new()).await; // error E0382
}

pub async fn wrong_payload(start: client::Start) {
    _ = start.send_open(7).await; // error E0308
}

pub fn forgotten_branch(event: store::StoringEvent) {
    let store::StoringEvent::Chunk(..) = event; // error E0005
}

pub fn forged_state(start: client::Start) {
    _ = start.0; // error E0616
}
