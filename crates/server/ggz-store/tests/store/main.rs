//! The store on real databases. The tests that start PostgreSQL are ignored unless they are asked for.

/// Makes two tests of each of these functions, one for each database.
macro_rules! on_both_databases {
    ($($name:ident),* $(,)?) => {
        mod on_sqlite {
            $(#[test]
            fn $name() {
                super::$name(&$crate::support::Database::sqlite());
            })*
        }

        mod on_postgres {
            $(#[test]
            #[ignore = "needs PostgreSQL"]
            fn $name() {
                super::$name(&$crate::support::Database::postgres());
            })*
        }
    };
}

mod accounts;
mod copies;
mod leases;
mod matches;
mod moderation;
mod sqlite_only;
mod support;
