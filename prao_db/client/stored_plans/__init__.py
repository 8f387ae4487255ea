"""Plans that are kept in the database. sql/plans/ has their rules, and this side does the searching."""
