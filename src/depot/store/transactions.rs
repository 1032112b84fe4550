//! Transactions, and taking turns to write.

use std::time::Duration;

use rusqlite::{Transaction, TransactionBehavior};

use super::{Ledger, Writable};
use crate::support::error::Result;

/// A waiting writer retries this often, and so finds the pause between two large commits.
const RETRY_EVERY: Duration = Duration::from_millis(1);
const MOST_RETRIES: i32 = 30_000;

impl<Access> Ledger<'_, Access> {
    /// Lets `work` see the ledger as it is at one instant.
    pub fn read<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.within(TransactionBehavior::Deferred, work)
    }

    /// Inside another transaction, `work` simply becomes part of that one.
    fn within<T>(&self, kind: TransactionBehavior, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if !self.db.connection.is_autocommit() {
            return work();
        }
        let transaction = Transaction::new_unchecked(&self.db.connection, kind)?;
        let outcome: T = work()?;
        transaction.commit()?;
        Ok(outcome)
    }
}

impl Ledger<'_, Writable> {
    /// Does all of `work` or none of it, and lets no other writer in meanwhile.
    pub fn write<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.within(TransactionBehavior::Immediate, work)
    }

    /// Runs `work` in a transaction and rolls it back, for a dry run.
    pub fn rehearse<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let _rolls_back =
            Transaction::new_unchecked(&self.db.connection, TransactionBehavior::Immediate)?;
        work()
    }

    /// Prepares for a large intake: a 64 MiB page cache, and 128 MiB of write-ahead log.
    pub fn expect_bulk(&self) -> Result<()> {
        let sql = "PRAGMA cache_size = -65536; PRAGMA wal_autocheckpoint = 32768;";
        Ok(self.db.connection.execute_batch(sql)?)
    }

    /// Copies what it can of the write-ahead log into the ledger's file, blocking nobody.
    pub fn checkpoint(&self) -> Result<()> {
        Ok(self.db.connection.execute_batch("PRAGMA wal_checkpoint(PASSIVE)")?)
    }
}

/// SQLite calls this while another connection writes, and gives up when it returns false.
pub(super) fn wait_for_a_turn(retries: i32) -> bool {
    std::thread::sleep(RETRY_EVERY);
    retries < MOST_RETRIES
}

/// Pauses between the commits of a long job, so that a waiting writer gets its turn.
pub(crate) fn let_others_write() {
    std::thread::sleep(2 * RETRY_EVERY);
}
