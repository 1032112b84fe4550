//! Pools of threads, each thread with its own connection to the ledger. Pages and uploads have
//! separate pools, so neither can starve the other.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};

use tokio::sync::oneshot;

use crate::depot::Depot;
use crate::depot::web::lock;
use crate::support::error::{Context, Result};

type Job = Box<dyn FnOnce(&Depot) + Send>;

/// A pool's queue. It is no longer than the requests in hand, which the rate limits bound.
pub struct Workers(Sender<Job>);

/// A thread's niceness, which decides who gets the processor when a whole fleet uploads at once.
#[derive(Clone, Copy)]
pub enum Urgency {
    Pages = 0,
    /// There is only one writer and every upload waits for it, so it goes before them.
    Writer = 5,
    Uploads = 19,
}

impl Urgency {
    /// Sets the calling thread's niceness for good.
    pub fn take_on(self) {
        let _may_be_lower_already = rustix::process::setpriority_process(None, self as i32);
    }
}

impl Workers {
    pub fn start(folder: &Path, threads: usize, urgency: Urgency) -> Result<Self> {
        let (jobs, queue) = channel::<Job>();
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..threads {
            let (depot, queue) = (Depot::open(folder)?, Arc::clone(&queue));
            std::thread::spawn(move || {
                urgency.take_on();
                while let Some(job) = next(&queue) {
                    let _fails_its_request = catch_unwind(AssertUnwindSafe(|| job(&depot)));
                }
            });
        }
        Ok(Self(jobs))
    }

    /// Runs `task` on a worker. A task that has begun is finished, even if its request has gone.
    pub async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce(&Depot) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (done, outcome) = oneshot::channel::<Result<T>>();
        let work = move |depot: &Depot| {
            if !done.is_closed() {
                let _may_have_gone = done.send(job(depot));
            }
        };
        self.0.send(Box::new(work)).cannot("find a worker")?;
        outcome.await.cannot("finish the request")?
    }
}

fn next(queue: &Mutex<Receiver<Job>>) -> Option<Job> {
    lock(queue).recv().ok()
}
