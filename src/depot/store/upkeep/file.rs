//! The ledger's file: its soundness and its size.

use crate::depot::store::Store;
use crate::support::error::Result;
use crate::support::sqlite::Queries;

impl Store {
    pub fn check_structure(&self) -> Result<()> {
        self.connection.check_structure()
    }

    /// Writes the file anew if a tenth of it is free. Meanwhile nobody else can write.
    pub fn give_back_room(&self) -> Result<()> {
        let sql =
            "SELECT 10 * freelist_count > page_count FROM pragma_freelist_count, pragma_page_count";
        if self.required(sql, [])? {
            self.connection.execute_batch("VACUUM")?;
        }
        self.connection.empty_write_ahead_log()
    }

    pub fn bytes(&self) -> Result<u64> {
        let sql = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";
        self.required::<i64>(sql, []).map(i64::unsigned_abs)
    }
}
