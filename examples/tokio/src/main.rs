//! A thousand uploads at once, with random sizes and random delays. In `examples/tokio`:
//!
//! ```sh
//! kmc-lsp export --to rust upload.kmc -o src/protocol.rs
//! cargo run | kmc-lsp replay --group-by upload --complete upload.kmc -
//! ```

mod protocol;

use std::time::Duration;

use fastrand::Rng;
use protocol::client::{FinishingEvent, SendingEvent};
use protocol::store::{AwaitOpenEvent, StoringEvent};
use protocol::{Attempt, Error, client, store};

/// The model's payloads are the types that this module knows.
type Chunk = Vec<u8>;

/// How many bytes were stored, unless the store ran out of space.
async fn client(
    start: client::Start,
    mut chunks: Vec<Chunk>,
    mut random: Rng,
) -> Result<Option<usize>, Error> {
    let mut sending = start.send_open("holiday.jpg".into()).await?;
    let mut finishing = loop {
        // Waiting borrows the state, so the branch that loses takes nothing with it.
        let has_news = tokio::select! {
            () = sending.readable() => true,
            () = delay(&mut random), if chunks.is_empty() || sending.credit() > 0 => false,
        };
        // A send gives way if its queue is full and the store has something to say.
        if !has_news {
            sending = match chunks.pop() {
                Some(chunk) => match sending.send_chunk(chunk).await? {
                    Attempt::Done(next) => {
                        sending = next;
                        continue;
                    }
                    Attempt::Blocked(same, chunk) => {
                        chunks.push(chunk);
                        same
                    }
                },
                None => match sending.send_finish().await? {
                    Attempt::Done(next) => break next,
                    Attempt::Blocked(same, ()) => same,
                },
            };
        }
        match sending.recv().await? {
            SendingEvent::Ack(next) => sending = next,
            SendingEvent::Full(_) => return Ok(None),
        }
    };
    loop {
        match finishing.recv().await? {
            FinishingEvent::Ack(next) => finishing = next,
            FinishingEvent::Full(_) => return Ok(None),
            FinishingEvent::Stored(size, _) => return Ok(Some(size)),
        }
    }
}

async fn store(start: store::Start, space: usize, mut random: Rng) -> Result<(), Error> {
    let AwaitOpenEvent::Open(_name, mut storing) = start.recv().await?;
    let mut size = 0;
    loop {
        delay(&mut random).await;
        match storing.recv().await? {
            StoringEvent::Chunk(chunk, reply) if size + chunk.len() <= space => {
                size += chunk.len();
                storing = reply.send_ack().await?;
            }
            StoringEvent::Chunk(_, reply) => return reply.send_full().await.map(drop),
            StoringEvent::Finish(reply) => return reply.send_stored(size).await.map(drop),
        }
    }
}

/// Stands for a disk or a network.
async fn delay(random: &mut Rng) {
    for _ in 0..random.u8(..4) {
        tokio::task::yield_now().await;
    }
}

async fn upload(number: u64) {
    let mut random = Rng::with_seed(number);
    let chunks: Vec<Chunk> = (0..random.u8(..12)).map(|_| vec![0; random.usize(..100)]).collect();
    let (size, space) = (chunks.iter().map(Vec::len).sum(), random.usize(..1000));

    let ends = protocol::connect_with_log(move |event| println!("{}", event.with("upload", number)));
    let store = tokio::spawn(store(ends.store, space, random.fork()));
    let stored = client(ends.client, chunks, random).await;
    assert_eq!(stored, Ok((size <= space).then_some(size)));
    assert_eq!(store.await.expect("the store does not panic"), Ok(()));
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let uploads: tokio::task::JoinSet<_> = (0..1000).map(upload).collect();
    let all = tokio::time::timeout(Duration::from_secs(60), uploads.join_all()).await;
    eprintln!("{} uploads have ended", all.expect("no upload hangs").len());
}
