//! Pools of threads, each thread with its own connection to the ledger. Pages and uploads have
//! separate pools, so neither can starve the other.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use parking_lot::Mutex;
use tokio::sync::oneshot;

use crate::depot::Depot;
use crate::support::error::{Context, Result};

type Task = Box<dyn FnOnce(&Depot) + Send>;

/// A pool's queue. It is no longer than the requests in hand, which the rate limits bound.
pub struct Workers(Sender<Task>);

/// A thread's niceness, which decides who gets the processor when a whole fleet uploads at once.
#[derive(Clone, Copy)]
pub enum Niceness {
    Pages = 0,
    /// Every upload waits for the one writer, so the writer has priority over the upload workers.
    Writer = 5,
    Uploads = 19,
}

impl Niceness {
    /// Sets the calling thread's niceness for good.
    pub fn apply(self) {
        let _may_be_lower_already = rustix::process::setpriority_process(None, self as i32);
    }
}

impl Workers {
    pub fn start(folder: &Path, threads: usize, niceness: Niceness) -> Result<Self> {
        let (tasks, queue) = channel::<Task>();
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..threads {
            let (depot, queue) = (Depot::open(folder)?, Arc::clone(&queue));
            std::thread::spawn(move || {
                niceness.apply();
                while let Some(task) = next(&queue) {
                    let _fails_its_request = catch_unwind(AssertUnwindSafe(|| task(&depot)));
                }
            });
        }
        Ok(Self(tasks))
    }

    /// Runs `task` on a worker. A task that has begun is finished, even if its request has gone.
    pub async fn run<T: Send + 'static>(
        &self,
        task: impl FnOnce(&Depot) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (sender, outcome) = oneshot::channel::<Result<T>>();
        let work = move |depot: &Depot| {
            if !sender.is_closed() {
                let _may_have_gone = sender.send(task(depot));
            }
        };
        self.0.send(Box::new(work)).map_err(|error| error.to_string()).cannot("find a worker")?;
        outcome.await.cannot("finish the request")?
    }
}

fn next(queue: &Mutex<Receiver<Task>>) -> Option<Task> {
    queue.lock().recv().ok()
}
