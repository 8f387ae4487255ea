"""What tables, CSV files and line files share: edges that come in rows."""
