"""Closures with a start and an end."""

from prao_db._install import refuse_downgrade, run_revision

revision = "0006"
down_revision = "0005"
downgrade = refuse_downgrade


def upgrade() -> None:
    run_revision(__file__)
